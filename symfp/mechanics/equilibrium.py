"""The one solver for the entries of F that a load case leaves free of stress."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symfp.mechanics.invariants import cofactor, is_diagonal
from symfp.mechanics.states import States, increment
from symfp.mechanics.tangent import Deformations, EnergyTerm, tensor
from symfp.numerics import Array

_ITERATIONS = 200
_CONVERGED = 1e-13  # the length of Newton's step, which is in logarithmic strain
_LAST_STEP = 1e-8  # which leaves an error of its square
_LONGEST_STEP = 0.3


def depends_on_model(states: States, anisotropic: bool) -> bool:
    """False if symmetry settles the free entries, as for an isotropic bar in tension."""
    unknown = states.moves.any(axis=(1, 2, 3))
    return bool(
        unknown.any()
        and (anisotropic or states.compressible or not is_diagonal(states.F[unknown]).all())
    )


def equilibrium(terms: Sequence[EnergyTerm], states: States) -> States:
    """The states with their free entries solved, from the given F; NaN where that fails.

    Their steps then follow the path on which the free entries stay free. So each term's share of
    a stress is exactly the derivative of that stress by the term's coefficient.
    """
    if not depends_on_model(states, any(term.fiber for term in terms)):
        return states
    F, step, rows = states.F.copy(), states.step.copy(), states.moves.any(axis=(1, 2, 3))
    moves = states.moves[rows]
    if not any(term.fiber for term in terms) and is_diagonal(F[rows]).all():
        moves = moves.sum(axis=1, keepdims=True) * np.eye(3)  # by symmetry, all sides move alike
    steps = np.concatenate([moves, step[rows, None]], axis=1)
    with np.errstate(all="ignore"):
        F[rows], hessian = _newton(terms, F[rows], states.frame[rows], steps)
        drift = -_solve(hessian[:, :-1, :-1], hessian[:, :-1, -1])
        step[rows] += np.einsum("nm,nmij->nij", np.nan_to_num(drift), steps[:, :-1])
    return replace(states, F=F, step=step)


def compliance(terms: Sequence[EnergyTerm], states: States) -> Array:
    """The step by which solved states give way to a unit force on their first free entry."""
    with np.errstate(all="ignore"):
        hessian = _derivatives(terms, states.F, states.frame, states.moves)[1]
        response = _solve(hessian, np.broadcast_to(np.eye(hessian.shape[1])[0], hessian.shape[:2]))
        return np.einsum("nm,nmij->nij", response, states.moves)


def _newton(
    terms: Sequence[EnergyTerm], F: Array, frame: Array, steps: Array
) -> tuple[Array, Array]:
    """F at the minimum of W along all steps but the last, and the Hessian along all of them.

    Tension-only fibres make the force kinked and steep, so Newton's step is only a direction:
    the search along it keeps a bracket, and ends once the slope of W has fallen enough.
    """
    count, free = len(F), steps.shape[1] - 1
    solved, hessians = np.full(F.shape, np.nan), np.full((count, free + 1, free + 1), np.nan)
    rows, direction = np.arange(count), np.zeros((count, free))
    slope, t, low, high = np.full(count, -np.inf), *np.zeros((3, count))
    for _ in range(_ITERATIONS):
        trial = _moved(F, np.einsum("nm,nmij->nij", t[:, None] * direction, steps[:, :-1]))
        gradient, hessian = _derivatives(terms, trial, frame, steps)
        force = gradient[:, :-1]
        inside = np.isfinite(force.sum(axis=1) + hessian.sum(axis=(1, 2)))
        # Beyond a lock, W counts as rising steeply.
        now = np.where(inside, np.einsum("nm,nm->n", force, direction), np.inf)
        low, high = np.where(now < 0, t, low), np.where(now < 0, high, t)
        closed = (high - low) * np.abs(direction).max(axis=1) < _CONVERGED
        newton = -_solve(hessian[:, :-1, :-1], force)
        length = np.abs(newton).max(axis=1)
        done = inside & ((length < _LAST_STEP) | (closed & (high > 0)))
        if done.any():
            last = (newton * (length < _LAST_STEP)[:, None])[done]
            solved[rows[done]] = _moved(
                trial[done], np.einsum("nm,nmij->nij", last, steps[done, :-1])
            )
            hessians[rows[done]] = hessian[done]

        # Where an exponential dominates, Newton's step lowers the force only e-fold: go further.
        expanding = (t > 1) & np.isinf(high)
        accepted = inside & (closed | (~expanding & (np.abs(now) <= 0.25 * np.abs(slope))))
        F = np.where(accepted[:, None, None], trial, F)
        newton *= np.minimum(_LONGEST_STEP / length, 1)[:, None]
        direction = np.where(accepted[:, None], newton, direction)
        slope = np.where(accepted, np.einsum("nm,nm->n", force, newton), slope)
        t = np.where(accepted, 1, np.where(np.isfinite(high), (low + high) / 2, 2 * t))
        low, high = np.where(accepted, 0, low), np.where(accepted, np.inf, high)

        going = ~done & (inside | ~closed)
        if not going.any():
            break
        if not going.all():
            rows, F, frame, steps = rows[going], F[going], frame[going], steps[going]
            direction, slope, t, low, high = (v[going] for v in (direction, slope, t, low, high))
    return solved, hessians


def _moved(F: Array, step: Array) -> Array:
    return np.where(np.eye(3, dtype=bool), F * np.exp(step), F + step)


def _derivatives(
    terms: Sequence[EnergyTerm], F: Array, frame: Array, steps: Array
) -> tuple[Array, Array]:
    """The gradient and the Hessian of W along steps of shape (n, m, 3, 3)."""
    deformations = Deformations(F, frame)
    tangent = deformations.tangent(terms)
    if is_diagonal(F).all() and is_diagonal(steps).all():  # a step is then a rate of deformation
        rates = np.einsum("nmii->nmi", steps)
        gradient = (rates @ tangent.stress[:, :3, None])[..., 0]
        return gradient, rates @ tangent.moduli[:, :3, :3] @ rates.mT
    inverse = cofactor(F).mT / (F[:, 0, 0] * F[:, 1, 1] * F[:, 2, 2])[:, None, None]
    gradient, hessian = tangent.along(increment(F[:, None], steps) @ inverse[:, None])
    # A stretch is the exponential of its coordinate, which adds ∂W/∂ln F_ii to the curvature.
    normal = np.einsum("nii->ni", tensor(tangent.stress) @ inverse.mT * F)
    rates = np.einsum("nmii->nmi", steps)
    return gradient, hessian + (rates * normal[:, None]) @ rates.mT


def _solve(hessian: Array, force: Array) -> Array:
    """|H|⁻¹ force, which points downhill even where W is not convex; 0 for a padded move."""
    if hessian.shape[1] == 1:
        return force / np.maximum(np.abs(hessian[:, 0]), 1e-300)
    values, vectors = np.linalg.eigh(np.nan_to_num(hessian, posinf=0, neginf=0))
    values = np.maximum(np.abs(values), 1e-15 * np.abs(values).max(axis=1, keepdims=True) + 1e-300)
    return (vectors @ ((force[:, None] @ vectors)[:, 0] / values)[..., None])[..., 0]
