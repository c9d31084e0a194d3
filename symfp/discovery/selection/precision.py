"""How well the data determine a model's numbers, from the fit linearised at its optimum."""

from typing import NamedTuple

import numpy as np

from symfp.discovery.search.columns import evaluator_of
from symfp.discovery.search.refinement import Batch
from symfp.discovery.selection.choice import Choice
from symfp.fitting.least_squares import standard_deviations
from symfp.model.fit import DIGITS
from symfp.model.term import Term
from symfp.threads import one_thread


class Precision(NamedTuple):
    digits: int  # with which the printed formula gives the same curves, within the resolution
    deviations: dict[Term, dict[str, float]]  # of each term's numbers, with the others left free
    undetermined: list[tuple[Term, str]]


@one_thread()
def precision_of(choice: Choice) -> Precision:
    """The covariance of ln θ and of the coordinates is the resolution times (JᵀJ)⁻¹."""
    if not choice.resolution:
        return Precision(DIGITS, {}, [])
    chosen, problem = choice.chosen, choice.problem
    pool, solution, terms = chosen.pool, chosen.solution, chosen.terms[len(chosen.matrix) :]
    evaluate = evaluator_of(problem, chosen.terms, choice.extra)
    batch = Batch(pool, solution.ids[None], evaluate)
    with np.errstate(all="ignore"):
        (columns,), (norms,), (tangents,) = batch.linearise(solution.u[None])
    sizes, owner = solution.coefficients * norms, batch.owner[0, : solution.parameters]
    jacobian = np.vstack([sizes[:, None] * columns, sizes[owner, None] * tangents[: len(owner)]])
    spread = standard_deviations(jacobian, choice.resolution)
    sensitivity = np.sqrt(np.nan_to_num(np.vecdot(jacobian, jacobian)) / choice.resolution)

    deviations = {
        t: {"coefficient": float(t.coefficient * s)} for t, s in zip(terms, spread, strict=False)
    }
    undetermined = []
    finest = list(sensitivity[: len(terms)])  # the effect of a relative change of each number
    for k, (slot, axis) in enumerate(zip(owner, batch.axis, strict=True), len(terms)):
        row, term = solution.ids[[slot] * 3], terms[slot]
        u = np.tile(solution.u[slot], (3, 1))
        u[:, axis] = np.clip(u[:, axis] + [-spread[k], 0, spread[k]], 0, 1)
        family = pool.families[pool.family[row[0]]]
        name, (low, value, high) = family.unknown(axis, pool.values(row, u)[:, axis])
        deviations[term][name] = float(max(value - low, high - value))
        if 2 * spread[k] > 0.5:  # two standard deviations either way span its whole range
            undetermined.append((term, name))
        finest.append(sensitivity[k] * abs(value) * np.ptp(u[:, axis]) / max(high - low, 1e-300))
    digits = int(np.clip(np.ceil(np.log10(max(finest) + 1)), 2, 3 if undetermined else DIGITS))
    return Precision(digits, deviations, undetermined)
