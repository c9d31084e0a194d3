"""Least squares for the moduli of a card, under linear conditions for its stability.

A card's energy is linear in its moduli. So are its stresses t_i = ∂W/∂ε_i and its Hessian H in
the logarithmic principal strains ε, and with them each condition at one state:

    Drucker        d · H d > 0 for directions d that keep the volume
    ellipticity    (t_i − t_j)/(ε_i − ε_j) > 0 and d · H d > (t_i − t_j) tanh((ε_i − ε_j)/2),
                   for d = e_i − e_j

They are necessary and only sampled, so the caller tests the result with `symfp.stability`.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from symfp.fitting.nonnegative import nnls
from symfp.numerics import Array

_PAIRS = np.array([[1, -1, 0], [1, 0, -1], [0, 1, -1]])
_DIRECTIONS = np.vstack([_PAIRS / 2, (3 * np.eye(3) - 1) / np.sqrt(12)])  # so d · H d = μ at rest
_DYADS = np.einsum("pi,pj->ijp", _DIRECTIONS, _DIRECTIONS).reshape(9, -1)
_MARGIN = 0.02  # of the model's lowest secant modulus, which each condition must exceed
# Terms that cancel lose digits in a solver. Terms 30 times the stress cost as much as 1 % of error.
_RIDGE = 3e-4
_NEGLIGIBLE = 1e-12

Derivatives = Callable[[Array], tuple[Array, Array]]  # from ε (n, 3) to t (n, 3) and H (n, 3, 3)


def ogden_term(alpha: float) -> Derivatives:
    """Those of W = 2/α² Σ (λ^α − 1)."""

    def derivatives(strains: Array) -> tuple[Array, Array]:
        powers = np.exp(alpha * strains)
        return 2 / alpha * powers, 2 * powers[:, None] * np.eye(3)

    return derivatives


def polynomial_term(i: int, j: int) -> Derivatives:
    """Those of W = (I1 − 3)^i or of W = (I2 − 3)^j: one of the two powers is zero."""
    n, rate = i + j, 2 if i else -2

    def derivatives(strains: Array) -> tuple[Array, Array]:
        squares = np.exp(rate * strains)
        s, ds = squares.sum(axis=1)[:, None, None] - 3, rate * squares[:, None]
        slope, curvature = n * s ** (n - 1), n * (n - 1) * s ** max(n - 2, 0)
        return (slope * ds)[:, 0], curvature * ds.mT * ds + slope * rate * ds * np.eye(3)

    return derivatives


class Column(NamedTuple):
    """What one term with a modulus of 1 adds."""

    stress: Array  # over the scale of each point
    conditions: Array


class StableFit:
    """The stress differences t_1 − t_3 to be matched at some strains, each relative to a scale.

    Ellipticity is asked for at those strains, and Drucker's condition also at the `wider` ones.
    """

    def __init__(self, strains: Array, stress: Array, scale: Array, wider: Array) -> None:
        self._strains = np.vstack([strains, wider])
        self._scale, self._target = scale, stress / scale
        self._margin = _MARGIN * np.min(scale / (2 * (strains[:, 0] - strains[:, 2])))

    def column(self, derivatives: Derivatives) -> Column:
        t, H = derivatives(self._strains)
        count = len(self._scale)
        drucker = H.reshape(-1, 9) @ _DYADS
        gaps, shears = self._strains[:count] @ _PAIRS.T, t[:count] @ _PAIRS.T
        apart = np.abs(gaps) > 1e-9
        secant = shears[apart] / (2 * gaps[apart])
        convex = drucker[:count, :3] - shears * np.tanh(gaps / 2) / 4
        conditions = np.concatenate([drucker.ravel(), secant, convex.ravel()])
        return Column(shears[:, 1] / self._scale, conditions)

    def solve(self, columns: Sequence[Column]) -> tuple[Array, Array]:
        """The moduli, and the residual whose norm they minimise; NaN if none is stable.

        With A = QR and y = R x − Qᵀb, this is the shortest y that meets the conditions, which is
        one non-negative least squares (Lawson and Hanson, Solving Least Squares Problems, ch. 23).
        """
        A, G = (np.array(part).T for part in zip(*columns, strict=True))
        norms, size = np.linalg.norm(A, axis=0), len(columns)
        A = np.vstack([A / norms, _RIDGE * np.eye(size)])
        b = np.append(self._target / np.sqrt(len(self._target)), np.zeros(size))
        moduli_per_x = np.sqrt(len(self._target)) / norms
        Q, R = np.linalg.qr(A)
        inverse = np.linalg.inv(R)
        x, G = inverse @ (Q.T @ b), G * moduli_per_x
        if (shortfall := self._margin - G @ x).max() > 0:
            rows = np.column_stack([G @ inverse, shortfall])
            rows /= np.abs(rows).max(axis=1, keepdims=True)
            unit = np.eye(size + 1)[-1]
            try:
                r = rows.T @ nnls(rows.T, unit)[0] - unit
            except RuntimeError:  # it did not converge
                r = np.zeros(size + 1)
            x = x - inverse @ r[:-1] / (r[-1] if r[-1] < -1e-9 else np.nan)
        x[np.abs(x) < _NEGLIGIBLE] = 0
        return x * moduli_per_x, b - A @ x
