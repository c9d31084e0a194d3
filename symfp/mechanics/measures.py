"""The scalar measures x(F) that a feature is applied to.

Each is one expression in the basic invariants. Its derivatives for the search, for the tangent
and for every exporter are generated from that expression.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce
from typing import Any, Literal

import numpy as np
import sympy

from symfp.mechanics.invariants import (
    AT_REST,
    CONTRACTIONS,
    I1,
    I2,
    I4,
    I8,
    K4,
    LAMBDA,
    J,
    differentiate,
)
from symfp.numerics import Array


@dataclass(frozen=True)
class Measure:
    """x as a function of the invariants. A term sums over the principal or fibre directions.

    `convexity` is what a proof of polyconvexity may assume: "norm" if x is convex in F or in
    cof F, or is a principal value of one of them; "square" if √x is a norm; "volume" for J,
    in which convexity is enough; None if nothing.
    """

    name: str
    expression: sympy.Expr
    text: str  # its symbol in plain text
    latex: str
    meaning: str = ""  # for a legend, in plain text and in LaTeX
    meaning_latex: str = ""
    lowest: int = 0  # the infimum over all deformations
    convexity: Literal["norm", "square", "volume"] | None = None

    def __hash__(self) -> int:
        return hash(self.name)

    @cached_property
    def invariants(self) -> tuple[sympy.Symbol, ...]:
        return tuple(q for q in AT_REST if self.expression.has(q))

    @cached_property
    def kind(self) -> Literal["principal", "trace", "fiber"]:
        if LAMBDA in self.invariants:
            return "principal"
        fibrous = any(CONTRACTIONS[q].fibrous for q in self.invariants if q in CONTRACTIONS)
        return "fiber" if fibrous else "trace"

    @cached_property
    def rest(self) -> float:
        """The value at F = I."""
        return self.rate_at_rest()

    @cached_property
    def one_sided(self) -> bool:
        """Whether x can only rise from its value at rest, as I1 does."""
        return self.rest == self.lowest

    @cached_property
    def volumetric(self) -> bool:
        """Whether x sees a change of volume, which makes a model compressible."""
        return J in self.invariants

    @cached_property
    def coupling(self) -> bool:
        """Whether x belongs to two directions, whose signs are arbitrary."""
        return I8 in self.invariants

    @cached_property
    def dilation(self) -> float:
        """d(Σ x_k)/d ln J at rest. Less this times f′(rest) ln J, a term is free of stress."""
        return self.rate_at_rest(J) * (3 if self.kind == "principal" else 1)

    @cached_property
    def with_volume(self) -> "Measure":
        """The same measure in a material whose volume changes.

        Of the isochoric ones, only H : C is then still polyconvex, and its root is not
        (Hartmann and Neff, Int. J. Solids Struct. 40, 2003).
        """
        if self.volumetric:
            return self
        return replace(self, convexity="norm" if self.expression in (I1, I4) else None)

    @cached_property
    def gradient(self) -> dict[sympy.Symbol, sympy.Expr]:
        return {q: differentiate(self.expression, q) for q in self.invariants}

    @cached_property
    def hessian(self) -> dict[tuple[sympy.Symbol, sympy.Symbol], sympy.Expr]:
        return {
            (p, q): differentiate(dx, q) for p, dx in self.gradient.items() for q in self.gradient
        }

    def rate_at_rest(self, *invariants: sympy.Symbol) -> float:
        """The derivative of x by each of these invariants in turn, at F = I."""
        return _at_rest(self.expression, invariants)

    @cached_property
    def cofactor(self) -> bool:
        """Whether x follows areas and not lengths."""
        if self.kind == "principal":
            return self.rate_at_rest(LAMBDA) < 0
        return all(q in CONTRACTIONS and CONTRACTIONS[q].cofactor for q in self.invariants)

    @property
    def root(self) -> bool:
        """Whether x is a length or an area, and not its square."""
        return self.convexity == "norm"

    @cached_property
    def with_rate(self) -> Callable[..., tuple[Array, Array]]:
        """(x, dx) as a function of the invariants' values, followed by their rates."""
        rates = [sympy.Symbol(f"d{q}") for q in self.invariants]
        dx = sum(slope * rate for slope, rate in zip(self.gradient.values(), rates, strict=True))
        return _compiled([*self.invariants, *rates], (self.expression, dx))

    @cached_property
    def with_derivatives(self) -> Callable[..., tuple[Array, list[Array], list[Array]]]:
        """x, its gradient and its Hessian row by row, as a function of the invariants' values."""
        results = (self.expression, list(self.gradient.values()), list(self.hessian.values()))
        return _compiled(self.invariants, results)


@cache
def _at_rest(x: sympy.Expr, invariants: tuple[sympy.Symbol, ...]) -> float:
    return float(reduce(differentiate, invariants, x).xreplace(AT_REST))


def _compiled(arguments: Sequence[sympy.Symbol], results: Any) -> Callable[..., Any]:
    # Naming the functions spares SymPy from importing every submodule of NumPy.
    functions = {name: getattr(np, name) for name in ("sqrt", "exp", "log")}
    return sympy.lambdify(arguments, results, [functions], docstring_limit=0)


MEASURES = {
    measure.name: measure
    for measure in (
        Measure(
            "stretch",
            LAMBDA,
            text="λ_i",
            latex=r"\lambda_i",
            meaning="λ_i: the three principal stretches",
            meaning_latex=r"$\lambda_i$ are the principal stretches",
            convexity="norm",
        ),
        Measure(
            "area",
            1 / LAMBDA,
            text="A_i",
            latex="A_i",
            meaning="A_i = λ_j λ_k: the three principal area changes",
            meaning_latex=r"$A_i = \lambda_j \lambda_k$ are the principal area changes",
            convexity="norm",
        ),
        Measure(
            "I1",
            I1,
            text="I1",
            latex="I_1",
            meaning_latex=r"$I_1 = \operatorname{tr} \mathbf{C}$",
            lowest=3,
            convexity="square",
        ),
        Measure(
            "I2",
            I2,
            text="I2",
            latex="I_2",
            meaning_latex=r"$I_2 = \operatorname{tr} \operatorname{cof} \mathbf{C}$",
            lowest=3,
            convexity="square",
        ),
        Measure(
            "fiber_stretch",
            sympy.sqrt(I4),
            text="λ_a",
            latex=r"\lambda_a",
            meaning="λ_a = √(H : C)",
            meaning_latex=r"$\lambda_a = \sqrt{\mathbf{H} : \mathbf{C}}$",
            convexity="norm",
        ),
        Measure(
            "fiber_area",
            sympy.sqrt(K4),
            text="A_a",
            latex="A_a",
            meaning="A_a = √(H : cof C)",
            meaning_latex=r"$A_a = \sqrt{\mathbf{H} : \operatorname{cof} \mathbf{C}}$",
            convexity="norm",
        ),
        Measure(
            "I4",
            I4,
            text="I4",
            latex="I_4",
            meaning="I4 = H : C",
            meaning_latex=r"$I_4 = \mathbf{H} : \mathbf{C}$",
            convexity="square",
        ),
        # An even function sees only |I8|. This smooth form of it has derivatives at rest too.
        Measure(
            "I8",
            sympy.sqrt(I8**2 + sympy.Rational(1, 10**14)),
            text="I8",
            latex="I_8",
            meaning="I8 = a · C b − a · b, for the two directions a and b",
            meaning_latex=r"$I_8 = \mathbf{a} \cdot (\mathbf{C} - \mathbf{I}) \mathbf{b}$",
        ),
        Measure(
            "J",
            J,
            text="J",
            latex="J",
            meaning="J = det F",
            meaning_latex=r"$J = \det \mathbf{F}$",
            convexity="volume",
        ),
        Measure(
            "whole_stretch",
            LAMBDA * sympy.cbrt(J),
            text="L_i",
            latex="L_i",
            meaning="L_i: the three principal stretches, with the change of volume",
            meaning_latex="$L_i$ are the principal stretches, with the change of volume",
            convexity="norm",
        ),
        Measure(
            "whole_area",
            sympy.cbrt(J) ** 2 / LAMBDA,
            text="S_i",
            latex="S_i",
            meaning="S_i = J / L_i: the three principal area changes, with the change of volume",
            meaning_latex="$S_i$ are the principal area changes, with the change of volume",
            convexity="norm",
        ),
        Measure(
            "whole_I1",
            I1 * sympy.cbrt(J) ** 2,
            text="K1",
            latex="K_1",
            meaning="K1 = F : F",
            meaning_latex=r"$K_1 = \mathbf{F} : \mathbf{F}$",
            convexity="square",
        ),
        Measure(
            "whole_I2",
            I2 * sympy.cbrt(J) ** 4,
            text="K2",
            latex="K_2",
            meaning="K2 = cof F : cof F",
            meaning_latex=r"$K_2 = \operatorname{cof} \mathbf{F} : \operatorname{cof} \mathbf{F}$",
            convexity="square",
        ),
    )
}
