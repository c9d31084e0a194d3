"""The one Levenberg-Marquardt solver, for many small problems at once.

They advance together in stacked arrays, since the cost of a step lies in calling NumPy and not in
the arithmetic. Every unknown is a coordinate in [0, 1].
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from symfp.numerics import Array, Mask

_LONGEST_STEP = 0.2
_PROBE = 0.1  # of a step, for the curvature along it


class Linearisation(NamedTuple):
    """The problems at one point each. A residual that is not finite rejects that point."""

    residual: Array  # data minus model, shape (problems, n)
    jacobian: Array  # of the model, shape (problems, unknowns, n)
    details: Array  # any values to keep from the best point, shape (problems, k)


class Minimum(NamedTuple):
    z: Array
    error: Array  # the sum of squares; infinite where not even the start was accepted
    details: Array
    promise: Array  # what one more step should gain; infinite where that is not known


def levenberg_marquardt(
    linearise: Callable[[Array], Linearisation],
    start: Array,
    steps: int,
    tolerance: float,
    handicaps: Array | float = 0.0,
    negligible: float = 0.0,
    accelerate: bool = False,
    bar: float = np.inf,
    optimism: float = 10,
) -> Minimum:
    """The best point of each problem after at most `steps` linearisations.

    The problems are rivals, ranked by error plus handicap. The work stops once none can gain the
    fraction `tolerance` of its error, more than `negligible`, and also come near the lead and
    near `bar`, the cost of a rival from elsewhere. All further steps are hoped to gain `optimism`
    times what the next one promises.
    `accelerate` bends each step along a curved valley, for one more evaluation (Transtrum and
    Sethna, arXiv:1201.5885).
    """
    best = trial = start
    count, identity = len(start), np.eye(start.shape[1])
    error, damping = np.full(count, np.inf), np.full(count, 1e-3)
    gradient, hessian = np.zeros(start.shape), np.zeros((*start.shape, start.shape[1]))
    promise, kept = np.full(count, np.inf), None
    with np.errstate(all="ignore"):
        for left in reversed(range(steps)):
            residual, jacobian, _ = here = linearise(trial)
            new, curvature = np.vecdot(residual, residual), jacobian @ jacobian.mT
            better = (new < error) & np.isfinite(curvature.sum(axis=(1, 2)))
            kept = kept or here
            kept.details[better] = here.details[better]
            if accelerate:
                kept.residual[better], kept.jacobian[better] = residual[better], jacobian[better]
            best, error[better] = np.where(better[:, None], trial, best), new[better]
            if not left:
                promise[better] = np.inf
                break
            gradient[better] = (jacobian @ residual[..., None])[better, :, 0]
            hessian[better] = curvature[better]
            damping = np.where(better, damping / 5, np.maximum(damping * 10, 0.02))

            # A coordinate that pushes against an end of its range stays there.
            moving = ~(((best <= 0) & (gradient < 0)) | ((best >= 1) & (gradient > 0)))
            matrix = hessian * (moving[:, :, None] & moving[:, None, :])
            ridge = 1e-20 + 1e-3 * np.minimum(error, 1) * np.minimum(damping, 1e6)
            matrix += identity * ((damping + 1e-12)[:, None, None] * matrix + ridge[:, None, None])
            step = np.linalg.solve(matrix, (gradient * moving)[..., None])[..., 0]
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            gain, cost = np.vecdot(step, gradient), error + handicaps
            promise = np.where(better, gain, promise)
            if not (
                (gain > tolerance * error + negligible + 1e-26)
                & (cost - optimism * gain < min(cost.min(), bar))
            ).any():
                break
            if accelerate:
                step = np.clip(best + step, 0, 1) - best
                step += _bend(kept, linearise(best + _PROBE * step).residual, step, matrix, moving)
            trial = np.minimum(np.maximum(best + step, 0), 1)
    assert kept is not None
    return Minimum(best, error, kept.details, promise)


def _bend(here: Linearisation, probed: Array, step: Array, matrix: Array, moving: Mask) -> Array:
    """The second-order correction of a step, or zero where it is too large to trust."""
    second = ((here.residual - probed) / _PROBE - (step[:, None] @ here.jacobian)[:, 0]) / _PROBE
    force = np.nan_to_num(here.jacobian @ second[..., None], posinf=0, neginf=0)
    bend = -np.linalg.solve(matrix, force * moving[..., None])[..., 0]
    trusted = np.linalg.norm(bend, axis=1) <= np.linalg.norm(step, axis=1)
    return np.where(trusted[:, None], bend, 0)


def standard_deviations(jacobian: Array, variance: float) -> Array:
    """√diag (J Jᵀ/σ² + 10⁻⁴ I)⁻¹, for a Jacobian with a row for each unknown.

    The little information on every unknown keeps a flat valley finite. Beside a steep direction
    it would be lost to rounding in J Jᵀ, so J itself is decomposed.
    """
    root = np.clip(np.nan_to_num(jacobian), -1e100, 1e100) / np.sqrt(variance)
    axes, sizes, _ = np.linalg.svd(np.hstack([root, 0.01 * np.eye(len(root))]), full_matrices=False)
    return np.asarray(np.linalg.norm(axes / np.maximum(sizes, 0.01), axis=1))
