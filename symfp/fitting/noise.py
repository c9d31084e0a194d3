"""The scatter of the data, and how it varies from row to row."""

import numpy as np

from symfp.data.dataset import Curve
from symfp.fitting.nonnegative import nnls
from symfp.numerics import Array


def scatter(curve: Curve, ordered: bool = False) -> float:
    """The standard deviation of a curve's smaller stresses about the line through their neighbours.

    The estimator is that of Gasser, Sroka and Jennen-Steinmetz (Biometrika 73, 1986), with a mean
    of absolute values so that one outlier counts for little. In an `ordered` curve, neighbours are
    those in time, since a loop has two stresses at one strain.
    """
    strain = np.arange(len(curve.stress), dtype=float) if ordered else curve.loading.leading_strain
    if len(strain) < 3:
        return 0.0
    order = np.lexsort((curve.stress, strain))
    x, y = strain[order], curve.stress[order]
    gap = x[2:] - x[:-2]
    share = np.divide(x[2:] - x[1:-1], gap, out=np.full(len(gap), 0.5), where=gap > 0)
    off = np.abs(share * y[:-2] + (1 - share) * y[2:] - y[1:-1])
    off /= np.sqrt(1 + share**2 + (1 - share) ** 2)
    size = np.abs(y[1:-1])
    median = np.sort(size)[(len(size) - 1) // 2]  # np.median would import numpy.ma at start-up
    return float(np.sqrt(np.pi / 2) * off[size <= median].mean())


def variances(
    residual: Array, fitted: Array, weights: Array, counts: Array | float = 1.0, rounds: int = 1
) -> Array:
    """The variance of each weighted residual, as a mix of three shapes.

    Scatter can be constant in stress, constant in each curve's own scale, or proportional to the
    stress. `counts` are the rows that were averaged into each value. One round follows the
    largest residuals; more rounds are reweighted, so that every row counts alike.
    """
    shapes = np.stack([weights**2 / counts, np.ones(len(fitted)), fitted**2 / counts], axis=1)
    shapes /= shapes.mean(axis=0)
    squares = residual**2
    if not (mean := squares.mean()):
        return squares
    variance = np.ones(len(fitted))
    for _ in range(rounds):
        trust = 1 / (variance + 0.02)
        variance = shapes @ nnls(shapes * trust[:, None], squares / mean * trust)[0]
    # Misfit at small stresses can pass for proportional noise far above the largest residuals.
    return variance * mean / max(variance.mean() / 2, 1)
