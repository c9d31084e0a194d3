"""The score: the mean over curves of R² = 1 − SSres / max(SStot, 0.1 Σy²).

The floor leaves ordinary curves alone and keeps nearly flat ones from taking over.
"""

from collections.abc import Sequence

import numpy as np

from symfp.data.dataset import Curve, Data, curves_of, require_data
from symfp.errors import SymfpError
from symfp.mechanics.equilibrium import equilibrium
from symfp.mechanics.loadcases import entry
from symfp.mechanics.paths import Reach
from symfp.mechanics.states import States
from symfp.model.fit import PARTS, CurveFit, Fit
from symfp.model.history import ELASTIC, History
from symfp.model.response import deformation, first_guess, nominal_stress
from symfp.model.term import Term, is_compressible
from symfp.numerics import Array, Mask

_FLOOR = 0.1
_TOGETHER = 20_000  # rows


def measured_curves(data: Data) -> list[Curve]:
    """The curves of the data, each of which can be scored."""
    curves = curves_of(require_data(data))
    if not curves:
        raise SymfpError("the data hold no measured stress.")
    for curve in curves:
        peak = np.abs(curve.stress).max()
        if not 1e-100 < peak < 1e100:
            what = "is zero throughout" if peak == 0 else "is not within 1e-100 to 1e100"
            raise SymfpError(f"test '{curve.test}': {curve.component} {what}. Leave it out.")
        if curve.loading.pressed and curve.stress @ curve.loading.leading_strain < 0:
            raise SymfpError(
                f"test '{curve.test}': the stress and the change of volume have opposite signs."
                " Under pressure, lambda1 is below 1 and P11 is negative."
            )
    return curves


def variation(stress: Array) -> tuple[float, bool]:
    """The denominator of R², and whether it is the floor."""
    centred = stress - stress.sum() / len(stress)
    total, floor = centred @ centred, _FLOOR * (stress @ stress)
    return float(max(total, floor)), bool(floor > total)


def predicted(terms: Sequence[Term], curve: Curve, history: History = ELASTIC) -> Array:
    return nominal_stress(terms, curve.loading, curve.component, history)


def all_predicted(terms: Sequence[Term], curves: Sequence[Curve], history: History) -> list[Array]:
    """Short curves are evaluated together, since their cost lies in the number of calls."""
    edges = np.cumsum([len(curve.stress) for curve in curves])
    if history or is_compressible(terms) or edges[-1] > _TOGETHER:
        return [predicted(terms, curve, history) for curve in curves]
    states = States.join([first_guess(None, curve.loading, curve.component) for curve in curves])
    with np.errstate(all="ignore"):
        states = equilibrium(terms, states)
        stress = np.sum([term.response(states) for term in terms], axis=0)
    return np.split(np.where(np.abs(stress) < 1e300, stress, np.nan), edges[:-1])


def r_squared(terms: Sequence[Term], curve: Curve, history: History = ELASTIC) -> float:
    """−∞ if the model has no value at some row."""
    return _r_squared(curve, predicted(terms, curve, history))


def _r_squared(curve: Curve, stress: Array) -> float:
    with np.errstate(all="ignore"):
        r2 = 1 - np.sum((stress - curve.stress) ** 2) / variation(curve.stress)[0]
    return float(r2) if np.isfinite(r2) else -np.inf


def mean_r_squared(
    terms: Sequence[Term], curves: Sequence[Curve], history: History = ELASTIC
) -> float:
    scores = [r_squared(terms, curve, history) for curve in curves]
    return float(np.average(scores, weights=[curve.weight for curve in curves]))


def reach_of(curves: Sequence[Curve]) -> Reach:
    return Reach.of(curve.loading for curve in curves)


def parts_of(curve: Curve) -> dict[str, Mask]:
    """The rows in the low, middle and high third of a curve's range of logarithmic strain."""
    size = np.abs(curve.loading.leading_strain)
    third = np.minimum(3 * (size - size.min()) // (np.ptp(size) or 1), 2)
    return {part: third == index for index, part in enumerate(PARTS)}


def part_errors(curve: Curve, stress: Array) -> dict[str, float | None]:
    """RMS(model − data) / RMS(data) in each part; None where it has no stress to compare with."""
    errors: dict[str, float | None] = {}
    for part, rows in parts_of(curve).items():
        with np.errstate(all="ignore"):
            error = np.linalg.norm((stress - curve.stress)[rows]) / np.linalg.norm(
                curve.stress[rows]
            )
        errors[part] = float(error) if np.isfinite(error) else None
    return errors


def lateral_error(terms: Sequence[Term], curve: Curve) -> float | None:
    """The RMS error of the lateral stretch, if it was measured."""
    if not curve.loading.measured or curve.loading.lateral is None:
        return None
    side = deformation(terms, curve.loading)[(slice(None), *entry(curve.loading.case.free[0]))]
    error = np.sqrt(np.mean((side - curve.loading.lateral) ** 2))
    return float(error) if np.isfinite(error) else None


def score(terms: Sequence[Term], curves: Sequence[Curve], history: History = ELASTIC) -> Fit:
    """How the terms fit every row of the curves."""
    scored = []
    for curve, stress in zip(curves, all_predicted(terms, curves, history), strict=True):
        columns = {**curve.loading.controls, curve.component: curve.stress}.items()
        covered = {name: (float(values.min()), float(values.max())) for name, values in columns}
        flat = variation(curve.stress)[1]
        scored.append(
            CurveFit(
                curve.test,
                curve.component,
                curve.mode,
                _r_squared(curve, stress),
                covered,
                curve.angle,
                curve.weight,
                flat,
                part_errors(curve, stress),
                curve.axes,
                lateral_error(terms, curve),
            )
        )
    mean = np.average([c.r2 for c in scored], weights=[c.weight for c in scored])
    reach = reach_of(curves)
    return Fit(float(mean), tuple(scored), (reach.low, reach.high), reach.I1)
