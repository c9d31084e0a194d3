"""Predict what each candidate would gain, if it were added to a set of terms."""

from typing import Any

import numpy as np

from symfp.discovery.search.pool import Pool
from symfp.discovery.search.refinement import Batch, project
from symfp.numerics import Array, Indices

_TRUSTED_MOVE = 1.0  # of a coordinate
_ROUGH = 1e-2  # above this error, single precision is enough to rank the candidates


@np.errstate(all="ignore")
def predicted_errors(pool: Pool, ids: Indices, u: Array) -> Array:
    """Shape (sets, candidates); infinite where a coefficient would turn negative.

    The coefficients are refitted exactly. The set's parameters are refitted to first order,
    since a term that was a compromise moves a long way once it has a partner. A candidate
    x then removes (x · r)² / s of the error, where r is the residual and s is the Schur
    complement of x · x: the squared length of x outside the span of what the set can do.
    """
    batch = Batch(pool, ids)
    columns, _, tangents = batch.linearise(u)
    inverse, theta, residual, jacobian = project(
        columns, tangents, batch.owner, pool.evaluate.target
    )
    jacobian[~(np.abs(jacobian) < 1e100)] = 0
    error = np.vecdot(residual, residual)
    error[~(error < 1e100)] = 1
    hessian = jacobian @ jacobian.mT
    ridge = error / _TRUSTED_MOVE**2 + 1e-12 * np.einsum("bii->b", hessian) + 1e-30
    # With H = L Lᵀ, every product through H⁻¹ is a plain one between rows of L⁻¹ J.
    root = np.linalg.cholesky(hessian + ridge[:, None, None] * np.eye(batch.slots))
    whitened = np.linalg.inv(root) @ jacobian
    pull = whitened @ residual[..., None]

    rough = error.min() > _ROUGH
    X: Any = pool.rough_columns if rough else pool.columns
    # Rows come first and sets second, so that each sum below is over whole blocks.
    rows = np.concatenate([columns, whitened, residual[:, None]], axis=1).swapaxes(0, 1)
    products = rows.astype(X.dtype, order="C").reshape(-1, X.shape[1]) @ X.T
    products = products.reshape(len(rows), len(ids), -1)
    overlap, coupling, correlation = products[: batch.size], products[batch.size : -1], products[-1]
    shift = (inverse.astype(X.dtype) @ overlap.swapaxes(0, 1)).swapaxes(0, 1)
    schur = 1 - np.einsum("kbm,kbm->bm", overlap, shift)
    feasible = (correlation > 0) & (schur > (1e-5 if rough else 1e-10))
    coefficient = correlation / schur
    for old, rate in zip(theta.T.astype(X.dtype), shift, strict=True):
        feasible &= old[:, None] > coefficient * rate

    correlation -= (pull.mT.astype(X.dtype) @ coupling.swapaxes(0, 1))[:, 0]
    schur -= np.einsum("qbm,qbm->bm", coupling, coupling)
    gain = np.maximum(correlation, 0) ** 2 / np.maximum(schur, 1e-12)
    return np.where(feasible, (error - (pull**2).sum(axis=(1, 2)))[:, None] - gain, np.inf)
