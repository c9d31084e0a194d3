"""Rigorous bounds on an expression over a box of its symbols.

Ends are exact fractions or infinite, so α − 1 is exactly 0 at α = 1, and an interval can
leave out zero, so x > 0 differs from x ≥ 0. Libraries of closed intervals can do neither.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import sympy

End = Fraction | float  # a float only when infinite
_HUGE = Fraction(10**300)
_SLACK = Fraction(1, 10**12)  # relative; far more than the error of any math library


class Undecided(Exception):
    """The expression may be undefined somewhere in the box."""


@dataclass(frozen=True)
class Interval:
    low: End = -math.inf
    high: End = math.inf
    open_at_zero: bool = False

    @property
    def nonzero(self) -> bool:
        return self.open_at_zero or self.low > 0 or self.high < 0

    @property
    def positive(self) -> bool:
        return self.low >= 0 and self.nonzero

    def __add__(self, other: "Interval") -> "Interval":
        same_sign = (self.low >= 0 and other.low >= 0) or (self.high <= 0 and other.high <= 0)
        nonzero = same_sign and (self.nonzero or other.nonzero)
        return _rounded(self.low + other.low, self.high + other.high, nonzero)

    def __mul__(self, other: "Interval") -> "Interval":
        ends = [
            a * b if a and b else Fraction(0)
            for a in (self.low, self.high)
            for b in (other.low, other.high)
        ]
        return _rounded(min(ends), max(ends), self.nonzero and other.nonzero)

    def __abs__(self) -> "Interval":
        low = max(self.low, -self.high, Fraction(0))
        return Interval(low, max(-self.low, self.high), self.nonzero)


POSITIVE = Interval(Fraction(0), math.inf, True)


def point(value: float | Fraction) -> Interval:
    return _rounded(Fraction(value), Fraction(value), value != 0)


def fits_a_float(number: sympy.Expr) -> bool:
    """SymPy's floats have no bounds, and exp(−1e10) as a fraction would fill the memory."""
    return bool(number.is_zero) or 0 < abs(float(number)) < math.inf


def enclose(f: sympy.Expr, box: Mapping[sympy.Expr, Interval]) -> Interval:
    """An interval that holds f everywhere in the box."""
    if f.is_Symbol:
        return box[f]
    if f.is_Rational or (f.is_Float and fits_a_float(f)):
        exact = sympy.Rational(f)
        return point(Fraction(exact.p, exact.q))
    if f.is_NumberSymbol:
        return Interval(Fraction(float(f)) * (1 - _SLACK), Fraction(float(f)) * (1 + _SLACK))
    parts = [enclose(argument, box) for argument in f.args]
    if f.is_Add or f.is_Mul:
        return reduce(Interval.__add__ if f.is_Add else Interval.__mul__, parts)
    if f.is_Pow:
        return _power(*parts)
    if isinstance(f, sympy.Max | sympy.Min):
        pick = max if isinstance(f, sympy.Max) else min
        return Interval(pick(p.low for p in parts), pick(p.high for p in parts))
    name = type(f).__name__
    if name == "Abs":
        return abs(parts[0])
    if name == "exp":
        return _exp(parts[0])
    if name == "log" and parts[0].positive:
        return _log(parts[0])
    if name == "cosh":
        bounds = _increasing(math.cosh, abs(parts[0]), 0, 1)
        return Interval(max(bounds.low, Fraction(1)), bounds.high)
    if name in ("sinh", "tanh", "atan"):
        return _increasing(getattr(math, name), parts[0], 0, 0)
    raise Undecided


def _power(base: Interval, exponent: Interval) -> Interval:
    n = exponent.low
    if n == exponent.high and n == int(n) and -64 <= n <= 64:
        if n < 0:
            base = _reciprocal(base)
        if n % 2 == 0:
            base = abs(base)
        k = abs(int(n))
        return _rounded(base.low**k, base.high**k, base.nonzero) if k else point(1)
    if base.low < 0 or (exponent.low < 0 and not base.nonzero):
        raise Undecided
    if base.high == 0:
        return Interval(Fraction(0), Fraction(0 if exponent.nonzero else 1))
    bounds = _exp(exponent * _log(base))
    return Interval(bounds.low, bounds.high, base.nonzero)


def _reciprocal(u: Interval) -> Interval:
    if not u.nonzero:
        raise Undecided
    if u.low < 0 < u.high:
        return Interval(open_at_zero=True)
    low = -math.inf if u.high == 0 else Fraction(0) if u.high == math.inf else 1 / u.high
    high = math.inf if u.low == 0 else Fraction(0) if u.low == -math.inf else 1 / u.low
    return _rounded(low, high, True)


def _exp(u: Interval) -> Interval:
    bounds = _increasing(math.exp, u, 0, 1)
    return Interval(max(bounds.low, Fraction(0)), bounds.high, True)


def _log(u: Interval) -> Interval:
    return _increasing(lambda v: math.log(v) if v > 0 else -math.inf, u, 1, 0)


def _increasing(function: Callable[[float], float], u: Interval, at: int, value: int) -> Interval:
    """The image under an increasing function that is known to take `value` at `at` exactly."""

    def bound(end: End, outward: int) -> End:
        if end == at:
            return Fraction(value)
        argument = math.nextafter(float(end), outward * math.inf)
        try:
            image = function(argument)
        except OverflowError:
            image = math.copysign(math.inf, argument)
        if math.isinf(image):
            return image if image * outward > 0 else -outward * _HUGE
        widened = Fraction(image) + outward * (abs(Fraction(image)) * _SLACK + 1 / _HUGE)
        return max(widened, Fraction(value)) if end > at else min(widened, Fraction(value))

    return _rounded(bound(u.low, -1), bound(u.high, 1), at == value == 0 and u.nonzero)


def _rounded(low: End, high: End, nonzero: bool) -> Interval:
    """Widen the ends to numbers that are short and fit a float."""

    def outward(end: End, direction: int) -> End:
        if not -_HUGE <= end <= _HUGE:
            return direction * math.inf if (end > 0) == (direction > 0) else -direction * _HUGE
        if isinstance(end, Fraction) and end.denominator.bit_length() > 1200:
            near = Fraction(math.nextafter(float(end), direction * math.inf))
            return max(near, Fraction(0)) if end > 0 else min(near, Fraction(0))
        return end

    return Interval(outward(low, -1), outward(high, 1), nonzero)
