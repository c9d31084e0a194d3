"""Stress and tangent by finite differences in 200-digit arithmetic.

It shares no derivative with symfp, and its step is small enough to work 1e-12 from a kink.
"""

from functools import cache, cached_property

import gmpy2 as mp
import numpy as np
import sympy
from export.cases import case
from support import once_per_run

from symfp.export.core.probes import states
from symfp.export.verify.driver import COMPONENTS
from symfp.export.verify.material_point import near_kink

BITS, STEP = 670, 2.0**-166
EYE = np.eye(3, dtype=int).astype(object)


def _number(value):
    """SymPy prints a float as its sign, mantissa, exponent and length."""
    if isinstance(value, tuple):
        return mp.mpfr((-1) ** value[0] * value[1]) * mp.exp2(value[2])
    return mp.mpfr(value)


def _slope(term):
    formula, limit = term.formula, term.continuation
    names = {name: getattr(mp, name) for name in ("exp", "log", "sqrt", "sinh", "cosh", "tanh")}
    names |= {"atan": mp.atan, "mpf": _number}
    f = sympy.lambdify([formula.x, *formula.symbols], formula.expression, [names, "mpmath"])
    values, h = [mp.mpfr(value) for value in term.values.tolist()], STEP**2 / 2**66

    def slope(x):
        if limit and x > limit.x0:
            return limit.slope + limit.curvature * (x - limit.x0)
        x = mp.mpfr(max(x, term.on.lowest))
        return (f(x + h, *values) - f(x, *values)) / h

    return slope


@cache
def _direction(angle, elevation):
    def cos_sin(degrees):
        sin, cos = mp.sin_cos(mp.const_pi() * degrees / 180)
        return (cos, sin) if degrees % 90 else (mp.rint(cos), mp.rint(sin))

    (cos, sin), (flat, up) = cos_sin(angle), cos_sin(elevation)
    return np.array([flat * cos, flat * sin, up])


def _eigenpairs(B):
    """By Jacobi's rotations."""
    B, N = B.tolist(), EYE.tolist()
    while pairs := [(p, q) for p, q in ((0, 1), (0, 2), (1, 2)) if abs(B[p][q]) > STEP**3]:
        p, q = max(pairs, key=lambda pair: abs(B[pair[0]][pair[1]]))
        r, ratio = 3 - p - q, (B[q][q] - B[p][p]) / (2 * B[p][q])
        tan = (-1 if ratio < 0 else 1) / (abs(ratio) + mp.sqrt(ratio**2 + 1))
        cos = mp.rec_sqrt(tan**2 + 1)
        B[p][p], B[q][q] = B[p][p] - tan * B[p][q], B[q][q] + tan * B[p][q]
        for row in (B[r], *N):
            row[p], row[q] = cos * (row[p] - tan * row[q]), cos * (row[q] + tan * row[p])
        B[p][r], B[q][r], B[p][q], B[q][p] = B[r][p], B[r][q], 0, 0
    return [(B[i][i], n) for i, n in enumerate(np.array(N, object).T)]


def _deviator(A):
    return A - EYE * (A.trace() / 3)


class _State:
    """One F, as an array of long numbers, with what its terms share."""

    def __init__(self, F):
        self.F, self.cofactor = F, np.cross(F[[1, 2, 0]], F[[2, 0, 1]])
        self.J = F[0] @ self.cofactor[0]
        self.root = mp.cbrt(self.J)

    @cached_property
    def spectrum(self):
        return [(c, np.outer(n, n)) for c, n in _eigenpairs(self.F @ self.F.T)]

    def pushed(self, term, whole, areas):
        """The tensors whose traces are the term's squared stretches, areas or invariants."""
        scale = 1 if whole else self.root ** (-4 if areas else -2)
        if term.on.kind == "principal":
            return [N * (scale * (self.J**2 / c if areas else c)) for c, N in self.spectrum]
        G, fiber = self.cofactor if areas else self.F, term.fiber
        if not fiber:
            return [G @ G.T * scale]
        kappa = mp.mpfr(fiber.dispersion)
        spread = G @ G.T * (scale * kappa) if kappa else 0
        a = [G @ _direction(angle, fiber.elevation) for angle in fiber.angles]
        return [np.outer(v * (scale * (1 - 3 * kappa)), v) + spread for v in a]

    def share(self, term, slope):
        """A term's Kirchhoff stress for a unit coefficient, with what it has at rest."""
        name, fiber = term.measure, term.fiber
        if name == "J":
            return EYE * (self.J * slope(self.J))
        if name == "I8":
            a, b = _direction(fiber.angle, fiber.elevation), _direction(*fiber.partner)
            A = np.outer(self.F @ a, self.F @ b) / self.root**2
            q = A.trace() - a @ b
            return _deviator(A + A.T) * (mp.sign(q) * slope(abs(q)))
        whole, areas, tau = name.startswith("whole_"), name.endswith(("area", "I2")), 0
        for A in self.pushed(term, whole, areas):
            q = A.trace()
            root = mp.sqrt(q) if name.endswith(("stretch", "area")) else None
            tau = (EYE * q - A if areas else A) * (
                slope(root) / root if root else 2 * slope(q)
            ) + tau
        return tau if whole else _deviator(tau)


def _kirchhoff(terms, F):
    state = _State(F)
    return sum(state.share(term, slope) * term.coefficient for term, slope in terms)


@once_per_run
def reference(name):
    """States F, and at each τ (3, 3) and dτ (3, 3, 3, 3) for F perturbed by sym(e_k ⊗ e_l) F."""
    model = case(name)
    F = np.concatenate(list(states(model).values()))
    # Rounding alone decides on which side of a kink these lie.
    F = F[~near_kink(model, F, 1e-13) | (np.eye(3) == F).all(axis=(1, 2))]
    with mp.context(precision=BITS):
        return F, *_differences(model, F)


def _differences(model, F):
    terms = [(term, _slope(term)) for term in model.terms]
    long = np.vectorize(mp.mpfr, otypes=[object])
    unloaded = _kirchhoff(terms, long(EYE * 1.0)) * int(model.compressible)
    tau, rate = np.zeros(F.shape), np.zeros((*F.shape, 3, 3))
    for i, state in enumerate(long(F)):
        here, at_rest = _kirchhoff(terms, state), bool((F[i] == EYE).all())
        for k, m in COMPONENTS[6]:
            e = np.zeros((3, 3), object)
            e[k, m] = e[m, k] = STEP if k == m else STEP / 2
            # One side is exact enough, but a kink at rest has the mean stiffness of both.
            before = _kirchhoff(terms, state - e @ state) if at_rest else here
            change = _kirchhoff(terms, state + e @ state) - before
            rate[i, :, :, k, m] = rate[i, :, :, m, k] = change / (STEP * (1 + at_rest))
        tau[i] = here - unloaded
    return tau, rate


def kirchhoff_rate(F, P, A):
    """The change of τ = P Fᵀ when F changes by e F, for a symmetric e."""
    change = np.einsum("niJkL,njJ,nlL->nijkl", A, F, F)
    change += np.einsum("nil,jk->nijkl", P @ F.mT, np.eye(3))
    return (change + change.swapaxes(3, 4)) / 2
