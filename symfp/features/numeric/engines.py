"""Run generated code: numexpr for blocks of the database, and NumPy for the small batches of
the refinement, where numexpr's cost per call would dominate."""

import ast
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numexpr
import numpy as np

from symfp.numerics import Array

_FUNCTIONS = ("exp", "log", "sqrt", "sinh", "cosh", "tanh", "arctan", "abs", "where")
_GLOBALS = {"__builtins__": {}, **{name: getattr(np, name) for name in _FUNCTIONS}}
_OPERATIONS = (ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call)
_ALLOWED = (*_OPERATIONS, ast.Expression, ast.Name, ast.Load, ast.operator, ast.unaryop, ast.cmpop)
_SIGNS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "**",
    ast.Lt: "<",
    ast.Gt: ">",
}
_NUMEXPR_FROM = 20_000  # values


def run(code: str, variables: dict[str, Any], like: np.broadcast) -> Array:
    """Evaluate code to the shape of `like`. The caller silences NumPy's warnings."""
    names, result = tuple(variables), None
    if like.size >= _NUMEXPR_FROM:
        core, parts = _separated(code)
        known = {
            name: numpy_function(part, names)(*variables.values()) for part, name in parts.items()
        }
        # It refuses expressions with more operands or registers than it has.
        with suppress(ValueError, RuntimeError, ArithmeticError):
            result = numexpr.evaluate(core, variables | known, {})
    if result is None:
        result = numpy_function(code, names)(*variables.values())
    return result if getattr(result, "shape", None) == like.shape else np.full(like.shape, result)


@cache
def numpy_function(code: str, names: tuple[str, ...]) -> Callable[..., Array]:
    program = _Program()
    result = program.name_of(_arithmetic(code).body)
    lines = [f"{name} = {step}" for step, name in program.steps.items()]
    # Numbers are held as read-only arrays, which NumPy need not convert at each call.
    numbers = {name: np.broadcast_to(value, ()) for value, name in program.numbers.items()}
    scope: dict[str, Any] = _GLOBALS | numbers
    exec(f"def f({', '.join(names)}): {'; '.join([*lines, f'return {result}'])}", scope)
    return scope["f"]


def _arithmetic(code: str) -> ast.Expression:
    """Code may come from the cache on disk, so anything but arithmetic on floats is refused."""
    tree = ast.parse(code, mode="eval")
    for node in ast.walk(tree):
        number = isinstance(node, ast.Constant) and isinstance(node.value, float)
        if not number and not isinstance(node, _ALLOWED):
            raise ValueError(f"generated code holds {type(node).__name__}")
    return tree


class _Program:
    """Code as single operations, each done once. On small arrays, their number is the cost."""

    def __init__(self) -> None:
        self.steps: dict[str, str] = {}  # each operation, with the name of its result
        self.numbers: dict[float, str] = {}

    def name_of(self, node: ast.expr) -> str:
        match node:
            case ast.Name(name):
                return name
            case ast.Constant(float(value)):
                return self._number(value)
            case ast.UnaryOp(ast.USub(), ast.Constant(float(value))):
                return self._number(-value)
            case ast.UnaryOp(ast.USub(), operand):
                step = f"-{self.name_of(operand)}"
            case ast.BinOp(base, ast.Pow(), ast.Constant(2.0)):
                step = " * ".join([self.name_of(base)] * 2)
            case ast.BinOp(
                left, ast.Mult(), ast.BinOp(ast.Constant(1.0), ast.Div(), right)
            ) | ast.BinOp(ast.BinOp(ast.Constant(1.0), ast.Div(), right), ast.Mult(), left):
                step = f"{self.name_of(left)} / {self.name_of(right)}"
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                step = f"{self.name_of(left)} {_SIGNS[type(operator)]} {self.name_of(right)}"
            case ast.Call(ast.Name(name), arguments):
                step = f"{name}({', '.join(map(self.name_of, arguments))})"
            case _:
                raise ValueError(f"generated code holds {type(node).__name__}")
        return self.steps.setdefault(step, f"t{len(self.steps)}")

    def _number(self, value: float) -> str:
        return self.numbers.setdefault(value, f"c{len(self.numbers)}")


@cache
def _separated(code: str) -> tuple[str, dict[str, str]]:
    """The code with names for its parts that depend on x alone or on the parameters alone.

    numexpr would compute such a part again for every candidate at every state.
    """
    parts: dict[str, str] = {}

    class Separating(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            used = {n.id for n in ast.walk(node) if isinstance(n, ast.Name)} - {
                *_FUNCTIONS,
                "rest",
                "nan",
            }
            if not isinstance(node, _OPERATIONS) or ("x" in used and len(used) > 1):
                return self.generic_visit(node)
            return ast.Name(parts.setdefault(ast.unparse(node), f"s{len(parts)}"), ast.Load())

    tree = _arithmetic(code)
    Separating().generic_visit(tree.body)
    return ast.unparse(tree), parts
