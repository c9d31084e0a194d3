"""Whether the data call for one more term."""

import numpy as np
from scipy.optimize import nnls

from symfp.discovery.problem import Problem
from symfp.discovery.track import EXACT, Finalist
from symfp.mechanics.loadcases import Array


def objection(problem: Problem, old: Finalist, new: Finalist, one_test: bool) -> str | None:
    """Why the larger model is not worth its extra terms, or None if it is."""
    ratio, gain = new.error / old.error, old.error - new.error
    if new.error < EXACT < gain and len(problem.target) >= 2 * new.unknowns:
        return None
    share, least_gain = (0.35, 2e-3) if one_test else (0.85, 2e-4)
    demand = ", too little to trust from one kind of test" if one_test else ""
    if ratio > share:
        return f"would remove only {1 - ratio:.0%} of the remaining error{demand}"
    if not _above_noise(problem, old, new):
        return "would gain no more than the scatter of the data explains (BIC)"
    if gain < least_gain and (one_test or ratio > 0.4):
        return f"would raise R² by only {gain:.1g}{demand}"
    return None


def _above_noise(problem: Problem, old: Finalist, new: Finalist) -> bool:
    """BIC, with the noise taken where the two models differ.

    Scatter usually grows with the stress. Against the average scatter, a steep term that chases
    the last few points would look significant.
    """
    count = np.count_nonzero(problem.target)
    if count <= new.unknowns + 1:
        return False
    fitted = _fitted(problem, new)
    change = (fitted - _fitted(problem, old)) ** 2
    # Constant in stress, constant in each curve's own scale, or proportional to the stress.
    shapes = np.stack(
        [problem.weights**2 / problem.counts, np.ones(len(fitted)), fitted**2 / problem.counts],
        axis=1,
    )
    shapes /= shapes.mean(axis=0)
    variance = shapes @ nnls(shapes, (problem.target - fitted) ** 2)[0]
    noise = variance @ change / change.sum() * count / (count - new.unknowns)
    extra = max(new.unknowns - old.unknowns, 1)
    return bool(old.error - new.error > noise * (extra + 1) * np.log(count))


def _fitted(problem: Problem, finalist: Finalist) -> Array:
    states = problem.states(finalist.terms)
    return problem.weights * sum(term._response(states) for term in finalist.terms)
