"""What a user must be told about a discovery: notes explain, warnings call for action."""

from collections.abc import Sequence
from dataclasses import replace

from symfp.data.dataset import Curve
from symfp.discovery.ceiling import lowest_error
from symfp.discovery.coverage import KINDS
from symfp.discovery.families import Evaluator, families_of
from symfp.discovery.options import Options, checked_options
from symfp.discovery.pool import Pool
from symfp.discovery.problem import Problem
from symfp.discovery.refined import Search
from symfp.discovery.threads import one_thread
from symfp.model.fit import Fit
from symfp.model.term import Term

_POOR = 0.97  # a ceiling below this is worth a warning


def search_notes(search: Search) -> list[str]:
    coverage, count = search.coverage, len(search.chosen.terms)
    notes = []
    if search.reason:
        notes.append(f"{count} term{'s' if count > 1 else ''}: {search.reason}.")
    if coverage.untested:
        untested = "; ".join(KINDS[kind] for kind in coverage.untested)
        notes.append(f"Untested: {untested}. The model's stresses there are predictions.")
    track = search.tracks[0]
    left_out = []
    if track.left_out:
        kept = {family.measure.name for family in track.pool.present}
        gone = [
            m
            for m in dict.fromkeys(f.measure.name for f in track.library.families)
            if m not in kept
        ]
        which = (
            f"all terms on {', '.join(gone)}" if gone else "steep terms that the tests hardly load"
        )
        left_out.append(f"{which} ({track.left_out} of {len(track.library)} candidates)")
    if track.untamed:
        left_out.append("models that stiffen or soften beyond the data more than the data suggest")
    if left_out and not search.exact:
        notes.append(
            f"Left out, since these data do not determine them: {', and '.join(left_out)}."
            " Add another kind of test, or pass --unrestricted to admit them."
        )
    if search.chosen.matrix_added:
        notes.append(
            "The data show no stiffness at rest, so the soft matrix term was set rather than"
            " fitted, to let a solver start. --unrestricted leaves it out."
        )
    return notes


def fiber_notes(terms: Sequence[Term], problem: Problem, options: Options) -> list[str]:
    fibers = [term.fiber for term in terms if term.fiber]
    notes = []
    if problem.diagonal and any(fiber.angle % 90 for fiber in fibers):
        notes.append(
            "Tests along the material's axes cannot tell +φ from −φ, nor one family from a mirrored"
            " pair of half the stiffness. A shear test or a specimen cut at an angle can."
        )
    if options.free_angle and not fibers:
        notes.append("No fibres were found: an isotropic model fits these data as well.")
    return notes


def search_warnings(search: Search) -> list[str]:
    problem, chosen, warnings = search.problem, search.chosen, []
    if problem.readings < max(2 * chosen.unknowns, 6):
        warnings.append(f"Too few points ({problem.readings}) to choose between forms of model.")
    loaded = {(curve.angle + 90 * (curve.component == "P22")) % 180 for curve in problem.curves}
    if len(loaded) == 1 and any(term.fiber for term in chosen.terms):
        warnings.append(
            "The stress was measured in one direction only, which cannot separate the fibres from"
            " the matrix. Test a second direction before trusting the others."
        )
    sheared = search.coverage.one_kind and "pure_shear" not in search.coverage.untested
    if sheared and any(term.measure != "I1" and not term.fiber for term in chosen.terms):
        warnings.append(
            "Shear alone cannot tell stretch from area, nor I1 from I2: the exchanged model fits"
            " equally well, and differs in every other loading."
        )
    return warnings


def fit_notes(fit: Fit) -> list[str]:
    if flat := sum(curve.flat for curve in fit.curves):
        return [f"Nearly flat curves ({flat}) are scored against 0.1 Σy², not their variance."]
    return []


def fit_warnings(fit: Fit, curves: Sequence[Curve], options: Options) -> list[str]:
    warnings = []
    if not options.anisotropic and fit.r2 < 0.998 and _looks_anisotropic(curves):
        remedy = "--fibers ANGLE" if options.method == "amf" else "--fibers auto"
        warnings.append(f"The data look anisotropic, and no fibres were asked for. Try {remedy}.")
    if fit.ceiling is not None and fit.ceiling < _POOR:
        warnings.append(
            f"Even the ceiling is poor (R² = {fit.ceiling:.3f}), so more terms will not help: the"
            " tests disagree or scatter, or the material is outside this library."
        )
    return warnings


@one_thread()
def _looks_anisotropic(curves: Sequence[Curve]) -> bool:
    """Whether two directions were loaded, and fibres would remove much of the isotropic error."""
    turned = len({curve.angle % 180 for curve in curves}) > 1
    if not turned and not any(c.component == "P22" and c.mode != "pure_shear" for c in curves):
        return False
    problem, options = Problem(curves), checked_options(fibers=[0, 45, 90, -45])
    evaluate = Evaluator(problem.states(), problem.weights)
    plain = families_of(replace(options, fibers=()), True)
    fibrous = [f for f in families_of(options, True) if f.fiber and not f.measure.cofactor]
    isotropic = lowest_error(Pool(plain, evaluate, False), problem.target)
    # Every direction at once is isotropic again, so each is tried alone.
    pools = (
        Pool(plain + [f for f in fibrous if f.fiber == one], evaluate, False)
        for one in options.fibers
    )
    best = min(lowest_error(pool, problem.target) for pool in pools)
    return isotropic - best > 0.002 and best < 0.6 * isotropic
