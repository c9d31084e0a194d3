"""Directions in the material: fibre families, and the axes along which a specimen is cut."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from symfp.errors import SymfpError
from symfp.numerics import Array


def cos_sin(degrees: float) -> tuple[float, float]:
    """Exactly 0 and ±1 along the axes, where a steep term would magnify rounding error."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return (cos, sin) if degrees % 90 else (float(round(cos)), float(round(sin)))


def unit_vector(angle: float, elevation: float = 0.0) -> tuple[float, float, float]:
    (cos, sin), (flat, up) = cos_sin(angle), cos_sin(elevation)
    return flat * cos + 0.0, flat * sin + 0.0, up


def structure_tensor(a: Array, dispersion: Array | float) -> Array:
    """H = κ I + (1 − 3κ) a ⊗ a, for unit vectors of shape (..., 3)."""
    kappa = np.asarray(dispersion)[..., None, None]
    return kappa * np.eye(3) + (1 - 3 * kappa) * a[..., :, None] * a[..., None, :]


def in_plane_tensors(sin_squared: Array, sin_cos: Array | None, dispersion: Array) -> Array:
    """The flattened H for arrays of sin²φ and sin φ cos φ. Without the latter, its diagonal."""
    aligned = 1 - 3 * dispersion
    second = aligned * sin_squared
    H = np.zeros((*second.shape, 9) if sin_cos is None else (*sin_cos.shape, 9))
    H[..., 0], H[..., 4] = aligned - second, second
    H[..., ::4] += dispersion[..., None]
    if sin_cos is not None:
        H[..., 1] = H[..., 3] = aligned * sin_cos
    return H


@dataclass(frozen=True)
class Fiber:
    """A family along a = (cos ψ cos φ, cos ψ sin φ, sin ψ), or a mirrored pair along ±φ.

    The angle φ and the elevation ψ are in degrees. With a `partner`, which is the angle and the
    elevation of a second direction b, it stands for the coupling of a with b.
    """

    angle: float
    mirrored: bool = False
    dispersion: float = 0.0
    elevation: float = 0.0
    partner: tuple[float, float] | None = None

    @classmethod
    def along(cls, vector: Sequence[float], dispersion: float = 0.0) -> "Fiber":
        x, y, z = vector
        if not 0 < math.hypot(x, y, z) < math.inf:
            raise SymfpError(
                f"the fibre direction ({x:g}, {y:g}, {z:g}) needs a finite length above zero."
            )
        angle, elevation = math.atan2(y, x), math.atan2(z, math.hypot(x, y))
        return cls(math.degrees(angle), False, dispersion, math.degrees(elevation))

    def __post_init__(self) -> None:
        for angle in (self.angle, self.elevation, *(self.partner or ())):
            if not abs(angle) <= 360:
                raise SymfpError(f"the fibre angle {angle:g} is not within ±360 degrees.")
        if self.partner and (self.mirrored or self.dispersion):
            raise SymfpError("two coupled directions can be neither mirrored nor dispersed.")
        if not 0 <= self.dispersion <= 1 / 3:
            raise SymfpError(f"the dispersion {self.dispersion:g} is not between 0 and 1/3.")

    @property
    def angles(self) -> tuple[float, ...]:
        return (self.angle, -self.angle) if self.mirrored else (self.angle,)

    @property
    def directions(self) -> list[tuple[float, float, float]]:
        return [unit_vector(angle, self.elevation) for angle in self.angles]

    @cached_property
    def structure_tensors(self) -> Array:
        """H of each direction, with shape (k, 3, 3); for a coupling, sym(a ⊗ b)."""
        if self.partner:
            pair = np.outer(self.directions[0], unit_vector(*self.partner))
            return (pair + pair.T)[None] / 2
        return structure_tensor(np.array(self.directions), self.dispersion)

    def text(self, digits: int = 5) -> str:
        """Small angles are known no better than large ones, so they get no more decimals."""
        text = (
            f"{'±' if self.mirrored else ''}{_direction_text(self.angle, self.elevation, digits)}"
        )
        if self.partner:
            return f"{text} and {_direction_text(*self.partner, digits)}"
        kappa = round(self.dispersion, min(digits, 4))
        return f"{text}, κ = {kappa:g}" if kappa else text

    def __str__(self) -> str:
        return self.text()


def _direction_text(angle: float, elevation: float, digits: int) -> str:
    if abs(elevation) == 90:
        return "axis 3"
    raised = f" raised by {round(elevation, digits - 2):.5g}°" if elevation else ""
    return f"{round(angle, digits - 2):.5g}°{raised}"


def couplings(fibers: Sequence[Fiber]) -> list[Fiber]:
    """One for each two directions among some families."""
    directions = dict.fromkeys((angle, f.elevation) for f in fibers for angle in f.angles)
    return [Fiber(a[0], elevation=a[1], partner=b) for a, b in combinations(directions, 2)]


@dataclass(frozen=True)
class Orientation:
    """How a specimen lies in the material.

    The material's axes are turned by `angle` degrees from axis 1 towards axis 2, and raised by
    `elevation` towards axis 3. The specimen's axes 1, 2 and 3 then lie along those
    numbered in `axes`, counting from 0.
    """

    angle: float = 0.0
    axes: tuple[int, ...] = (0, 1, 2)
    elevation: float = 0.0

    @cached_property
    def matrix(self) -> Array:
        """R, whose columns are the specimen's axes. The material's own F is F Rᵀ."""
        cos, sin = cos_sin(self.angle)
        x, y, z = unit_vector(self.angle, self.elevation)
        third = (-z * cos, -z * sin, x * cos + y * sin)
        return np.array([(x, y, z), (-sin, cos, 0.0), third]).T[:, self.axes] + 0.0

    @property
    def aligned(self) -> bool:
        return self.angle % 90 == self.elevation % 90 == 0
