"""The basic invariants in which every measure is written.

All but J belong to the isochoric deformation, C = J^(−2/3) FᵀF. By the Cayley-Hamilton theorem,
every invariant of C and one fibre direction is a function of these.
"""

import math
from typing import NamedTuple

import numpy as np
import sympy

from symfp.numerics import Array, Mask

LAMBDA = sympy.Symbol("lam", positive=True)  # each principal stretch in turn
J = sympy.Symbol("J", positive=True)  # det F
I1, I2, I4, K4 = sympy.symbols("I1 I2 I4 K4", positive=True)
I8 = sympy.Symbol("I8", real=True)  # a · C b − a · b, for two directions


class Contraction(NamedTuple):
    """q = rest + H : (C − I), or the same with cof C. H is I, or a fibre's structure tensor."""

    fibrous: bool
    cofactor: bool
    rest: int
    lowest: float


CONTRACTIONS = {
    I1: Contraction(fibrous=False, cofactor=False, rest=3, lowest=3),
    I2: Contraction(fibrous=False, cofactor=True, rest=3, lowest=3),
    I4: Contraction(fibrous=True, cofactor=False, rest=1, lowest=0),
    K4: Contraction(fibrous=True, cofactor=True, rest=1, lowest=0),
    I8: Contraction(fibrous=True, cofactor=False, rest=0, lowest=-math.inf),
}
AT_REST = {LAMBDA: 1, **{q: form.rest for q, form in CONTRACTIONS.items()}, J: 1}
# Where in a flat F the four factors of each cofactor lie.
_MINORS = np.array(
    [
        np.roll(np.arange(9).reshape(3, 3), shift, axis=(0, 1)).ravel()
        for shift in ((2, 2), (1, 1), (2, 1), (1, 2))
    ]
)


def differentiate(x: sympy.Expr, q: sympy.Symbol) -> sympy.Expr:
    """∂x/∂q for a contraction, and ∂x/∂ln q for a stretch or J, whose rates are logarithmic."""
    return x.diff(q) if q in CONTRACTIONS else q * x.diff(q)


def cofactor(F: Array) -> Array:
    """cof F = det F F⁻ᵀ, for any array of shape (..., 3, 3)."""
    a, b, c, d = F.reshape(-1, 9).T[_MINORS]
    return (a * b - c * d).T.reshape(F.shape)


def is_diagonal(F: Array) -> Mask:
    return np.logical_not(F.reshape(-1, 9)[:, [1, 2, 3, 5, 6, 7]].any(axis=1))


def principal_axes(F: Array) -> tuple[Array, Array, Array]:
    """F = U diag(λ) Vᵀ, as U, λ and Vᵀ, in no order. A diagonal F needs no arithmetic."""
    U, Vt = np.full((2, len(F), 3, 3), np.eye(3))
    stretches = np.abs(F.diagonal(axis1=1, axis2=2))
    general = (stretches[:, None] * np.eye(3) != F).any(axis=(1, 2))
    if general.any():
        general &= np.isfinite(F).all(axis=(1, 2))
        U[general], stretches[general], Vt[general] = np.linalg.svd(F[general])
    return U, stretches, Vt
