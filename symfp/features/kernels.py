"""A feature and its derivatives as numeric code.

One text serves two engines: numexpr for blocks of the database, NumPy for the small batches
of the refinement, where numexpr's cost per call would dominate. It holds only the names x,
rest and p0, p1, ..., never one that a user chose.
"""

import ast
from collections.abc import Sequence
from functools import cache
from types import CodeType
from typing import Any

import numexpr
import numpy as np
import sympy
from sympy.printing.lambdarepr import NumExprPrinter

from symfp.features.calculus import branches, derivative, guards
from symfp.mechanics.loadcases import Array

_FUNCTIONS = ("exp", "log", "sqrt", "sinh", "cosh", "tanh", "arctan", "where")
_GLOBALS = {"__builtins__": {}, **{name: getattr(np, name) for name in _FUNCTIONS}}
_ARITHMETIC = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.Name, ast.Load)
_OPERATORS = (ast.operator, ast.unaryop, ast.cmpop)
_NUMEXPR_FROM = 20_000  # values


class _Printer(NumExprPrinter):
    def __init__(self, names: dict[sympy.Symbol, str]) -> None:
        super().__init__({"order": "none"})
        self.names = names

    def _print(self, f: Any, **options: Any) -> str:
        if isinstance(f, sympy.Expr) and f.is_number:
            real = f.is_comparable and abs(float(f)) < np.inf
            return repr(float(f)) if real else "nan"
        return str(super()._print(f, **options))

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return self.names[symbol]

    _print_Dummy = _print_Symbol

    def _print_Function(self, f: sympy.Expr) -> str:
        if type(f).__name__ == "Where":
            return "where({} > 0.0, {}, {})".format(*map(self._print, f.args))
        return str(super()._print_Function(f))

    def _print_Mul(self, f: sympy.Expr) -> str:
        # Constant factors first: they are then multiplied once per candidate, not per state.
        factors = sorted(f.args, key=lambda u: any(self.names[s] == "x" for s in u.free_symbols))
        return "*".join(f"({self._print(u)})" if u.is_Add else self._print(u) for u in factors)

    def _print_Pow(self, f: sympy.Expr, rational: bool = False) -> str:
        base = self._print(f.base)
        if f.exp == sympy.S.Half:
            return f"sqrt({base})"
        return f"(1.0/({base}))" if f.exp == -1 else f"({base})**({self._print(f.exp)})"


def generate(f: sympy.Expr, x: sympy.Symbol, parameters: Sequence[sympy.Symbol]) -> list[str]:
    """Code for f, f' and f'', each NaN outside the domain of f."""
    rest = sympy.Dummy("rest")
    printer = _Printer({x: "x", rest: "rest"} | {p: f"p{i}" for i, p in enumerate(parameters)})
    value = branches(f, x)
    slope = derivative(value, x)
    codes = [printer._print(g) for g in (value, slope, derivative(slope, x))]
    for guard in guards(f, x, rest):
        codes = [f"where({printer._print(guard)} < 0.0, nan, {code})" for code in codes]
    return codes


def run(code: str, variables: dict[str, Any], shape: tuple[int, ...]) -> Array:
    """Evaluate generated code. The caller silences NumPy's warnings."""
    compiled = _compiled(code)
    result = None
    if np.prod(shape) >= _NUMEXPR_FROM:
        try:
            result = numexpr.evaluate(code, variables, {})
        except (ValueError, RuntimeError, ArithmeticError):
            result = None  # more operands or registers than numexpr has
    if result is None:
        result = eval(compiled, _GLOBALS, variables)
    return result if np.shape(result) == shape else np.broadcast_to(result, shape)


@cache
def _compiled(code: str) -> CodeType:
    """Code may come from the cache on disk, so anything but arithmetic on floats is refused."""
    tree = ast.parse(code, mode="eval")
    for node in ast.walk(tree):
        number = isinstance(node, ast.Constant) and isinstance(node.value, float)
        if not number and not isinstance(node, _ARITHMETIC + _OPERATORS):
            raise ValueError(f"generated code holds {type(node).__name__}")
    return compile(tree, "<feature>", "eval")
