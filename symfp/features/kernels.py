"""A feature and its derivatives as numeric code.

One text serves two engines: numexpr for blocks of the database, NumPy for the small batches
of the refinement, where numexpr's cost per call would dominate. It holds only the names x,
rest and p0, p1, ..., never one that a user chose.
"""

import ast
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numexpr
import numpy as np
import sympy
from sympy.printing.lambdarepr import NumExprPrinter

from symfp.features.calculus import branches, derivative, guards
from symfp.mechanics.loadcases import Array

_FUNCTIONS = ("exp", "log", "sqrt", "sinh", "cosh", "tanh", "arctan", "abs", "where")
_GLOBALS = {"__builtins__": {}, **{name: getattr(np, name) for name in _FUNCTIONS}}
_ARITHMETIC = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.Name, ast.Load)
_OPERATORS = (ast.operator, ast.unaryop, ast.cmpop)
_NUMEXPR_FROM = 20_000  # values


class _Printer(NumExprPrinter):
    def __init__(self, names: dict[sympy.Symbol, str]) -> None:
        super().__init__({"order": "none"})
        self.names = names
        self.positive: list[sympy.Expr] = []  # within the branch that is being printed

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
            test, then, otherwise = f.args
            self.positive.append(test)
            taken = self._print(then)
            self.positive.pop()
            return f"where({self._print(test)} > 0.0, {taken}, {self._print(otherwise)})"
        return str(super()._print_Function(f))

    def _print_Mul(self, f: sympy.Expr) -> str:
        # Constant factors first: they are then multiplied once per candidate, not per state.
        factors = sorted(f.args, key=lambda u: any(self.names[s] == "x" for s in u.free_symbols))
        codes = [f"({self._print(u)})" if u.is_Add else self._print(u) for u in factors]
        return "*".join(codes).replace("-1.0*", "-", codes[0] == "-1.0")

    def _print_Pow(self, f: sympy.Expr, rational: bool = False) -> str:
        base = self._print(f.base)
        if f.base in self.positive and not f.exp.is_Integer:
            base = f"abs({base})"  # a power is slow where it is NaN, even in the branch not taken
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


def run(code: str, variables: dict[str, Any], like: np.broadcast) -> Array:
    """Evaluate generated code to the shape of `like`. The caller silences NumPy's warnings."""
    function, result = numpy_function(code, tuple(variables)), None
    if like.size >= _NUMEXPR_FROM:
        # It refuses expressions with more operands or registers than it has.
        with suppress(ValueError, RuntimeError, ArithmeticError):
            result = numexpr.evaluate(code, variables, {})
    if result is None:
        result = function(*variables.values())
    return result if getattr(result, "shape", None) == like.shape else np.full(like.shape, result)


@cache
def numpy_function(code: str, names: tuple[str, ...]) -> Callable[..., Array]:
    """Code may come from the cache on disk, so anything but arithmetic on floats is refused."""
    tree = ast.parse(code, mode="eval")
    for node in ast.walk(tree):
        number = isinstance(node, ast.Constant) and isinstance(node.value, float)
        if not number and not isinstance(node, _ARITHMETIC + _OPERATORS):
            raise ValueError(f"generated code holds {type(node).__name__}")
    shared = ast.unparse(_Sharing().visit(tree))
    return eval(f"lambda {', '.join(names)}: {shared}", _GLOBALS)


class _Sharing(ast.NodeTransformer):
    """Computes each repeated subexpression once, by naming it where it first appears."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}

    def visit(self, node: ast.AST) -> Any:
        if not isinstance(node, ast.BinOp | ast.Call | ast.Compare):
            return self.generic_visit(node)
        key = ast.dump(node)
        if key in self.names:
            return ast.Name(self.names[key], ast.Load())
        self.names[key] = name = f"t{len(self.names)}"
        self.generic_visit(node)
        return ast.NamedExpr(ast.Name(name, ast.Store()), node)
