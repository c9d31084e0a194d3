"""A feature: one formula, the measures that it acts on, and a grid of its parameters."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from symfp import limits
from symfp.errors import SymfpError, suggestion
from symfp.features.formula import Formula, parse_formula
from symfp.features.language.printing import as_text
from symfp.features.language.syntax import Source
from symfp.features.language.values import Values, read_values
from symfp.features.numeric.function import Function
from symfp.features.proof.polyconvexity import Proof, prove
from symfp.mechanics.measures import MEASURES, Measure
from symfp.numerics import Array


class Feature:
    """A family of candidate terms, declared in Python as it would be in a feature file.

        x, alpha = sympy.symbols("x alpha")
        Feature("power", x**alpha - 1, on="stretch", values={alpha: "linspace(1, 8, 30)"})

    The one symbol without values is the variable. Values are text in the feature language, or a
    sequence of numbers, which the refined search takes exactly as given.
    """

    def __init__(
        self,
        name: str,
        expression: sympy.Expr,
        on: str | Iterable[str],
        values: Mapping[Any, Any] | None = None,
        slope_limit: float | None = None,
    ) -> None:
        origin = f"feature '{name}'"
        ranges = {str(key): _as_values(given, origin) for key, given in (values or {}).items()}
        if not isinstance(expression, Formula):
            expression = _as_formula(expression, tuple(ranges), origin)
        self.name = str(name)
        self.on = tuple(dict.fromkeys([on] if isinstance(on, str) else map(str, on)))
        self.slope_limit = None if slope_limit is None else float(slope_limit)
        self.formula: Formula = expression
        self.ranges = [ranges[parameter] for parameter in expression.parameters]
        self.size = math.prod(len(values.grid) for values in self.ranges)
        self._proofs: dict[tuple[int, float, str | None], Proof] = {}
        self._functions: dict[float, Function] = {}
        if cause := self._fault():
            raise SymfpError(f"{origin}: {cause}")

    def __repr__(self) -> str:
        return f"<Feature {self.name}({self.formula.variable}) = {self.formula.text}>"

    @property
    def candidates(self) -> tuple:
        """Equal for features with the same candidates on their grids."""
        grids = tuple(values.grid.tobytes() for values in self.ranges)
        return self.formula.key, self.on, self.slope_limit, grids

    @cached_property
    def identity(self) -> tuple:
        """Equal for features that also let the search refine over the same ranges."""
        return self.candidates, tuple((v.lower.tobytes(), v.upper.tobytes()) for v in self.ranges)

    def _fault(self) -> str | None:
        if not self.on:
            return "it names no measure. Add one, as in 'on stretch'."
        for measure in self.on:
            if measure not in MEASURES:
                return f"unknown measure '{measure}'. {suggestion(measure, MEASURES)}"
        if self.size * len(self.on) > limits.CANDIDATES:
            count = self.size * len(self.on)
            return f"its {count:,} candidates are past the limit of {limits.CANDIDATES:,}."
        if self.slope_limit is not None and not 0 < self.slope_limit < math.inf:
            return "the slope limit must be a positive number."
        for measure in self.on:
            if MEASURES[measure].coupling:
                if not self._is_even(MEASURES[measure]):
                    x = self.formula.variable
                    return (
                        f"on {measure}, whose sign is arbitrary, it must be even and smooth at 0. "
                        f"Write it in {x}^2, or in abs({x}) to a power of 2 or more."
                    )
            elif MEASURES[measure].kind == "fiber" and (
                slope := self._slope_at_rest(MEASURES[measure])
            ):
                x, rest = self.formula.variable, f"{MEASURES[measure].rest:g}"
                return (
                    f"on {measure} it is stressed at rest: f'({rest}) = {slope:.4g}, and must be "
                    f"0. Subtract f'({rest})*({x} - {rest}), or build it from ({x} - {rest})^2 "
                    f"or max({x} - {rest}, 0)^2."
                )
        return None

    def _is_even(self, measure: Measure) -> bool:
        f, x = self.function(measure), np.geomspace(1e-2, 10, 31)
        near, away = np.abs(f(1, measure.rest)), np.abs(f(1, x[0]))
        with np.errstate(all="ignore"):
            even = np.allclose(f(0, x), f(0, -x), rtol=1e-9, atol=1e-14, equal_nan=True)
        return even and not (near > 1e-4 * away).any()

    def _slope_at_rest(self, measure: Measure) -> float:
        """An f' at rest that is more than rounding error, or 0."""
        f, nearby = self.function(measure), measure.rest + np.array([-0.01, 0.01])
        slope, scale = f(1, measure.rest).ravel(), np.nan_to_num(np.abs(f(1, nearby)))
        return float(next(iter(slope[np.abs(slope) > 1e-9 * scale.max(axis=-1).ravel()]), 0.0))

    @cached_property
    def grid(self) -> Values:
        """All combinations of the values, each array of shape (candidates, parameters)."""
        index = np.indices([len(values.grid) for values in self.ranges]).reshape(-1, self.size)

        def combine(part: str) -> Array:
            columns = [getattr(v, part)[i] for v, i in zip(self.ranges, index, strict=True)]
            return np.array(columns).reshape(-1, self.size).T

        return Values(combine("grid"), combine("lower"), combine("upper"))

    def function(self, measure: Measure, values: Array | None = None) -> Function:
        """The candidates on the grid, or those with the given rows of values, along axis 0."""
        if values is not None:
            f = self.formula.function(values.T[:, :, None], measure.rest)
            return f.limited(self.slope_limit)
        if measure.rest not in self._functions:
            self._functions[measure.rest] = self.function(measure, self.grid.grid)
        return self._functions[measure.rest]

    def slope(self, measure: Measure) -> Callable[..., Array]:
        """f'(x, *parameters), with as little work per call as there can be."""
        formula = self.formula
        if self.slope_limit is None:
            return _bare_slope(formula, measure.rest)
        return lambda x, *values: formula.function(values, measure.rest).limited(self.slope_limit)(
            1, x
        )

    def proof(self, measure: Measure) -> Proof:
        domain = (measure.lowest, measure.rest, measure.convexity)
        if domain not in self._proofs:
            self._proofs[domain] = prove(self.formula, measure, self.grid.grid)
        return self._proofs[domain]


@lru_cache(maxsize=256)
def _bare_slope(formula: Formula, rest: float) -> Callable[..., Array]:
    return formula.function((), rest).bare(1, len(formula.parameters))


def _as_formula(expression: Any, parameters: tuple[str, ...], origin: str) -> Formula:
    """Through the text, so that Python and files accept exactly the same expressions."""
    if not isinstance(expression, sympy.Expr):
        raise SymfpError(f"{origin}: the expression must be a SymPy expression.")
    variables = sorted({symbol.name for symbol in expression.free_symbols} - set(parameters))
    if len(variables) != 1:
        found = ", ".join(variables) or "none"
        raise SymfpError(f"{origin}: all symbols but one need values. Without values: {found}.")
    return parse_formula(as_text(expression), variables[0], parameters, origin)


def _as_values(given: Any, origin: str) -> Values:
    if isinstance(given, Values):
        return given
    if isinstance(given, str):
        source = Source(given, origin)
        return read_values(source.parse("values"), source)
    try:
        grid = np.array(given, float).ravel()
    except (TypeError, ValueError):
        grid = np.array([])
    if not grid.size or not np.isfinite(grid).all():
        raise SymfpError(f"{origin}: the values of a parameter must be finite numbers.")
    return Values.fixed(grid)
