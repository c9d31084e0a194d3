"""What a user must be told about a discovery: notes explain, warnings call for action."""

from collections.abc import Iterator, Sequence

import numpy as np

from symfp.data.dataset import Curve
from symfp.discovery.search.ceiling import ceiling
from symfp.discovery.selection import principles
from symfp.discovery.selection.choice import Choice, library_of
from symfp.discovery.selection.coverage import KINDS
from symfp.discovery.selection.precision import Precision
from symfp.discovery.settings import Settings, checked_settings
from symfp.fitting.noise import scatter
from symfp.fitting.problem import Problem
from symfp.fitting.score import parts_of
from symfp.mechanics.directions import Fiber
from symfp.mechanics.loadcases import entry
from symfp.mechanics.paths import PURE_SHEAR
from symfp.model.fit import Fit
from symfp.model.term import Term
from symfp.notes import Note
from symfp.threads import one_thread

_SIDES_OFF = 0.05  # RMS, in the lateral stretch
_SUSPECTS = 3  # the tests that fit worst
_POOR = 0.97  # a ceiling below this is worth a warning
_FAR_OFF = 0.15  # the error of a part of a curve
_FAR_BELOW = 0.02  # R², against the ceiling


def choice_notes(choice: Choice, settings: Settings) -> list[Note]:
    problem, coverage, chosen = choice.problem, choice.coverage, choice.chosen
    notes, count, fibers = [], len(chosen.terms), [t.fiber for t in chosen.terms if t.fiber]
    if choice.reason:
        notes.append(Note("size", count=count, plural="s" * (count > 1), reason=choice.reason))
    if choice.volume.note:
        notes.append(choice.volume.note)
    # Shear on top of a compression counts as compression, but its owner has tested shear.
    pressed = any(c.loading.sheared and c.loading.changes_volume for c in choice.problem.curves)
    if untested := [kind for kind in coverage.untested if not (pressed and kind == PURE_SHEAR)]:
        notes.append(Note("untested", kinds="; ".join(KINDS[kind] for kind in untested)))
    if choice.prior:
        notes.append(
            Note(
                "assumed_share"
                if choice.prior.share
                else "no_share_viscous"
                if problem.relaxation
                else "assumed_no_share",
                percent=100 * choice.prior.share,
            )
        )
    if chosen.matrix:
        notes.append(Note("matrix_set"))
    if problem.diagonal and any(fiber.angle % 90 for fiber in fibers):
        notes.append(Note("fiber_sign"))
    if settings.free_angle and not fibers:
        notes.append(Note("no_fibers"))
    if problem.readings < max(principles.POINTS_PER_UNKNOWN * chosen.unknowns, 6):
        notes.append(Note("few_points", count=problem.readings))
    if len(_loaded_directions(problem.curves)) == 1 and fibers:
        notes.append(Note("one_direction"))
    sheared = coverage.second_share < principles.TESTED and PURE_SHEAR not in coverage.untested
    if (
        sheared
        and not choice.prior
        and any(t.measure != "I1" and not t.fiber for t in chosen.terms)
    ):
        notes.append(Note("shear_alone"))
    return notes


def _loaded_directions(curves: Sequence[Curve]) -> set[tuple[float, ...]]:
    """The lines in the material that are pulled, or sheared, by a measured stress."""
    lines = (c.loading.orientation.matrix[:, entry(c.component)[1]] for c in curves)
    return {tuple(np.outer(line, line).round(6).ravel()) for line in lines}


def precision_notes(terms: Sequence[Term], precision: Precision) -> list[Note]:
    """A fibre direction is a claim about the material, so its being open is a warning."""
    loose: dict[str, list[str]] = {"open_fibers": [], "open_parameters": []}
    for term, name in precision.undetermined:
        if term not in terms:
            continue
        code = "open_fibers" if name == "fibre angle" else "open_parameters"
        named = name if name in term.parameters else f"the {name}"
        loose[code].append(f"{named} of term {terms.index(term) + 1}")
    return [Note(code, what=", ".join(names)) for code, names in loose.items() if names]


def fit_notes(fit: Fit, curves: Sequence[Curve], settings: Settings) -> list[Note]:
    notes = []
    if flat := sum(curve.flat for curve in fit.curves):
        notes.append(Note("flat_curves", count=flat))
    if (
        not (settings.anisotropic or settings.history)
        and fit.r2 < 0.998
        and _looks_anisotropic(curves)
    ):
        value = "axes" if any(curve.axes != "12" for curve in curves) else "auto"
        notes.append(Note("anisotropic", value="ANGLE" if settings.method == "amf" else value))
    if off := sorted(_far_off(fit, curves, bool(settings.history)), reverse=True):
        error, curve, part = off[0]
        more = f"{len(off) - 1} more part{'s' * (len(off) > 2)}"
        others = f", and over {100 * _FAR_OFF:.0f} % off in {more}" * (len(off) > 1)
        notes.append(Note("far_off", percent=100 * error, curve=curve, part=part, others=others))
    error, test = max((curve.lateral_error or 0, curve.test) for curve in fit.curves)
    if error > _SIDES_OFF:
        notes.append(Note("sides_off", test=test, error=error))
    if fit.ceiling is not None and fit.ceiling - fit.r2 > max(_FAR_BELOW, (1 - fit.ceiling) / 2):
        notes.append(Note("below_ceiling", r2=fit.r2, ceiling=fit.ceiling))
    return notes


def _far_off(fit: Fit, curves: Sequence[Curve], ordered: bool) -> Iterator[tuple[float, str, str]]:
    """The parts of curves that the model misses by more than their noise explains."""
    for scored, curve in zip(fit.curves, curves, strict=True):
        if max(filter(None, scored.errors.values()), default=0) > _FAR_OFF:
            noise = scatter(curve, ordered)
            for part, rows in parts_of(curve).items():
                error, size = scored.errors[part] or 0, np.linalg.norm(curve.stress[rows])
                if error > _FAR_OFF and error * size > 2 * noise * np.sqrt(rows.sum()):
                    yield error, curve.name, part


@one_thread()
def ceiling_notes(choice: Choice, top: float) -> list[Note]:
    """For a poor ceiling, the one test without which the others would agree, if there is one."""
    if top >= _POOR:
        return []
    problem, without, active = choice.problem, {}, choice.active
    tests = np.repeat([curve.test for curve in problem.curves], np.diff(problem.edges))
    total = sum(curve.weight for curve in problem.curves)
    fitted = choice.library.evaluate.of_terms(choice.chosen.terms).sum(axis=0)
    misfit = (problem.r2_scale * (problem.target - fitted)) ** 2
    suspects = sorted(set(tests.tolist()), key=lambda test: (-misfit[tests == test].sum(), test))
    for test in suspects[:_SUSPECTS] if len(suspects) > 2 else []:
        share = sum(curve.weight for curve in problem.curves if curve.test != test) / total
        scale = problem.r2_scale / np.sqrt(share) * (tests != test)
        best = ceiling(choice.library.columns, problem.target, active, scale)
        without[test], active = best.error, np.flatnonzero(best.coefficients)
    if without:
        (first, test), (second, _) = sorted((error, test) for test, error in without.items())[:2]
        if first < (1 - top) / 2 and first < 0.75 * second:
            return [Note("odd_test", ceiling=top, test=test, without=1 - first)]
    return [Note("poor_ceiling", ceiling=top)]


@one_thread()
def _looks_anisotropic(curves: Sequence[Curve]) -> bool:
    """Whether two directions were loaded, and fibres would remove much of the isotropic error."""
    if any(curve.loading.changes_volume or curve.loading.lateral is not None for curve in curves):
        return False
    turned = len({(curve.angle % 180, curve.axes) for curve in curves}) > 1
    if not turned and not any(c.component == "P22" and c.mode != PURE_SHEAR.mode for c in curves):
        return False
    problem, settings = Problem(curves, "r2"), checked_settings(fibers=[0, 45, 90, -45])
    pool = library_of(problem, settings)

    def error(fiber: Fiber | None) -> float:
        keep = pool.where(lambda f: not f.fiber or (f.fiber == fiber and not f.measure.cofactor))
        return ceiling(pool.columns[keep], problem.target).error

    # Every direction at once is isotropic again, so each is tried alone.
    isotropic, best = error(None), min(map(error, settings.fibers))
    return isotropic - best > 0.002 and best < 0.6 * isotropic
