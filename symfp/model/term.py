"""One term of a model: θ Σ_k [f(x_k) − f(x_rest)]."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import sympy

from symfp.errors import SymfpError
from symfp.features.calculus import substitute
from symfp.features.feature import Feature
from symfp.features.numeric.function import Function
from symfp.features.proof.polyconvexity import Proof, prove
from symfp.mechanics.directions import Fiber
from symfp.mechanics.invariants import I1, I2, LAMBDA, J
from symfp.mechanics.measures import MEASURES, Measure
from symfp.mechanics.states import States
from symfp.numerics import Array
from symfp.spelling import for_console


class Continuation(NamedTuple):
    """Beyond x0, f is value + slope (x − x0) + curvature (x − x0)²/2."""

    x0: float
    value: float
    slope: float
    curvature: float


class Term:
    """A feature on one measure, with its coefficient, its parameters and its fibres."""

    def __init__(
        self,
        feature: Feature,
        measure: str,
        coefficient: float,
        values: Sequence[float] | Array = (),
        fiber: Fiber | None = None,
    ) -> None:
        self.feature, self.measure, self.fiber = feature.name, measure, fiber
        self.coefficient = float(coefficient)
        # `feature` and `measure` are names; these are the things that they name.
        self.declaration, self.formula, self.on = feature, feature.formula, MEASURES[measure]
        self.values = np.array(values, float)
        self.split = False  # whether it is the isochoric part of a compressible model

    def with_volume(self) -> "Term":
        """The same term in a compressible model, where fewer proofs of polyconvexity hold."""
        if self.split or self.on.volumetric:
            return self
        term = Term(self.declaration, self.measure, self.coefficient, self.values, self.fiber)
        term.on, term.split = self.on.with_volume, True
        return term

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value:.5g}" for name, value in self.parameters.items())
        along = f" along {self.fiber}" if self.fiber else ""
        return for_console(
            f"<Term {self.coefficient:.5g} {self.feature}({given}) on {self.measure}{along}>"
        )

    @property
    def parameters(self) -> dict[str, float]:
        return dict(zip(self.formula.parameters, self.values.tolist(), strict=True))

    @property
    def polyconvex(self) -> bool:
        """Whether polyconvexity is proved."""
        return self.coefficient >= 0 and self.proof.box_of(self.values[None])[0].item() >= 0

    @property
    def verdict(self) -> str:
        if self.polyconvex:
            where = "" if self.proof.condition == "always" else f" for {self.proof.condition}"
            scope = (
                " for det F = 1" if self.on is not self.on.with_volume and not self.split else ""
            )
            rule = "convex" if self.on.convexity == "volume" else "convex and non-decreasing"
            return f"proved{scope}: {rule}{where}"
        why = "the coefficient is negative" if self.coefficient < 0 else self.proof.obstacle
        return f"not proved: {why}"

    @cached_property
    def proof(self) -> Proof:
        if self.declaration.size > 1:
            proof = self.declaration.proof(self.on)
            if proof.box_of(self.values[None])[0] >= 0:
                return proof
        return prove(self.formula, self.on, self.values[None], keep=not self.values.size)

    @cached_property
    def function(self) -> Function:
        f = self.formula.function(list(self.values), self.on.rest)
        return f.limited(self.declaration.slope_limit)

    @cached_property
    def offset(self) -> float:
        """f at rest, continuation included."""
        return float(self.function(0, self.on.rest))

    @property
    def continuation(self) -> Continuation | None:
        numbers = [float(number) for number in self.function.continuation]
        return Continuation(*numbers) if numbers and np.isfinite(numbers[0]) else None

    @cached_property
    def expression(self) -> sympy.Expr:
        """f in `formula.x` alone, before the continuation, the offset and the coefficient."""
        values = dict(zip(self.formula.symbols, self.values.tolist(), strict=True))
        try:
            return substitute(self.formula.expression, values)
        except (OverflowError, TypeError, ValueError):
            raise SymfpError(
                f"feature '{self.feature}': its parameters give no finite number."
            ) from None

    def derivative(self, order: int, x: Any) -> Array:
        """θ times f − f(rest), f' or f''."""
        if self.on.one_sided and (order == 2 or (order and self.formula.kinks)):
            # An invariant only rises from rest, so a kink there has one side; and (I1 − 3)^1.5
            # has f'' = ∞ at rest, where it multiplies a zero gradient.
            x = np.maximum(x, np.nextafter(self.on.rest, np.inf))
        with np.errstate(all="ignore"):
            return self.coefficient * (self.function(order, x) - (0 if order else self.offset))

    @cached_property
    def convex_between(self) -> tuple[float, float]:
        """The nearest x on either side of rest at which θ f' drops at a kink, unseen by f''."""
        rest = self.on.rest
        if not self.formula.kinks or self.polyconvex:
            return -np.inf, np.inf
        kinks = _drops(partial(self.derivative, 1), partial(self.derivative, 2))
        below, above = [x for x in kinks if x <= rest], [x for x in kinks if x >= rest]
        return max(below, default=-np.inf), min(above, default=np.inf)

    def response(self, states: States) -> Array:
        """The term's share of the stress at each state."""
        x, w = states.kinematics(self.on, self.fiber)
        with np.errstate(all="ignore"):
            return np.sum(w * self.derivative(1, x), axis=0)

    @cached_property
    def bulk_modulus(self) -> float:
        """K = ∂²W/∂(ln J)² at rest; a kink there counts with the mean of its two sides."""
        measure, sides = self.on, self.on.rest + np.array([-1e-15, 1e-15])
        if not measure.volumetric:
            return 0.0
        first, second = measure.rate_at_rest(J), measure.rate_at_rest(J, J)
        with np.errstate(all="ignore"):
            parts = first * self.derivative(2, sides) + second / first * self.derivative(1, sides)
            return measure.dilation * float(parts.mean())

    @cached_property
    def shear_modulus(self) -> float:
        kinked = bool(self.formula.kinks)
        return self.coefficient * shear_modulus(self.function, self.on, kinked).item()


def _drops(slope: Callable[[Array], Array], curvature: Callable[[Array], Array]) -> list[float]:
    """Where a slope jumps down: bisect the cells in which it rises less than its curvature says."""

    def surprise(a: Array, b: Array) -> Array:
        excess = slope(b) - slope(a) - (b - a) * (curvature(a) + curvature(b)) / 2
        return np.nan_to_num(excess / (np.abs(slope(a)) + np.abs(slope(b))), posinf=0, neginf=0)

    grid = np.geomspace(1e-2, 1e4, 5001)
    with np.errstate(all="ignore"):
        cells = np.argsort(surprise(grid[:-1], grid[1:]))[:16]
        low, high = grid[cells], grid[cells + 1]
        for _ in range(32):
            middle = (low + high) / 2
            left = surprise(low, middle) < surprise(middle, high)
            low, high = np.where(left, low, middle), np.where(left, middle, high)
        return low[(surprise(low, high) < -1e-7) & (slope(high) < slope(low))].tolist()


def shear_modulus(f: Function, measure: Measure, kinked: bool) -> Array:
    """μ at rest for θ = 1: 2 (∂W/∂I1 + ∂W/∂I2), or ½ ∂²W/∂(ln λ)² on the principal stretches.

    Fibres add nothing, since they do not resist shear out of their plane. Shear stretches one
    direction and shortens another, so a kink at rest counts with the mean of its two sides.
    """
    nudge = 1e-15 if kinked else 0.0
    if measure.kind == "trace":
        rate = measure.rate_at_rest(I1) + measure.rate_at_rest(I2)
        with np.errstate(all="ignore"):
            return 2 * rate * f(1, [measure.rest + nudge])[..., 0]
    sides = measure.rest + np.array([-nudge, nudge])
    with np.errstate(all="ignore"):
        slopes, curvatures = f(1, sides), f(2, sides)
        # A slope that jumps at rest, or rises like a root there, has no finite stiffness.
        nearby = np.abs(f(1, measure.rest + np.array([-1e-3, 1e-3]))).max(axis=-1)
        infinite = np.ptp(slopes, axis=-1) > (0.1 if measure.kind == "fiber" else 1e-9) * nearby
        first, second = measure.rate_at_rest(LAMBDA), measure.rate_at_rest(LAMBDA, LAMBDA)
        mu = (second * slopes + first**2 * curvatures).mean(axis=-1) / 2 if first else 0.0
    return np.where(infinite, np.nan, mu)


def is_compressible(terms: Sequence[Term]) -> bool:
    return any(term.on.volumetric for term in terms)


def poissons_ratio(terms: Sequence[Term]) -> float:
    """ν = (3K − 2μ)/(6K + 2μ) at rest; with fibres, that of the matrix."""
    K, mu = sum(term.bulk_modulus for term in terms), sum(term.shear_modulus for term in terms)
    if not is_compressible(terms) or not 3 * K + mu > 0:
        return 0.5
    return (3 * K - 2 * mu) / (6 * K + 2 * mu)
