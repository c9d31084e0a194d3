"""The standard loadings, on which models are checked and shown, and the reach of a data set."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from symfp.mechanics.directions import Orientation
from symfp.mechanics.loadcases import LOAD_CASES
from symfp.mechanics.loading import Loading
from symfp.numerics import Array, Mask


@dataclass(frozen=True)
class LoadPath:
    """A standard loading of a specimen in some orientation, driven by one stretch."""

    mode: str
    roles: str  # what it does to the axes i and j, in words
    orientation: Orientation = field(default_factory=Orientation)

    def loading(self, stretch: Array) -> Loading:
        return Loading(LOAD_CASES[self.mode], {"lambda1": stretch}, self.orientation)

    @cached_property
    def exponents(self) -> Array:
        """ln λ_i / ln λ along the specimen's axes, for an isotropic and incompressible material."""
        return np.log2(np.diag(self.loading(np.array([4.0])).deformation()[0])) / 2

    @property
    def title(self) -> str:
        return self.mode.replace("_", " ")

    @property
    def direction(self) -> str:
        (i, j, _), angle, up = (
            self.orientation.axes,
            self.orientation.angle,
            self.orientation.elevation,
        )
        turned = f", turned by {angle:.4g}°" * bool(angle) + f", raised by {up:.4g}°" * bool(up)
        return self.roles.format(i=i + 1, j=j + 1) + turned

    def turned(self, angle: float = 0.0) -> "LoadPath":
        return replace(self, orientation=Orientation(angle))

    def in_each_direction(self, angle: float = 0.0, elevation: float = 0.0) -> list["LoadPath"]:
        """One path for each distinct way to give its roles to the three axes."""
        exponents, distinct = self.exponents, dict[tuple[float, ...], LoadPath]()
        for axes in permutations(range(3)):
            distinct.setdefault(
                tuple(exponents[np.argsort(axes)]),
                replace(self, orientation=Orientation(angle, axes, elevation)),
            )
        return list(distinct.values())

    def stretch_at(self, I1: Array) -> Array:
        """The stretch of 1 or more at which this path reaches each I1."""
        return np.exp(np.interp(np.sqrt(np.maximum(I1 - 3, 0)), *self._strains_by_root))

    @cached_property
    def _strains_by_root(self) -> tuple[Array, Array]:
        """I1 − 3 grows as the square of a small strain, so its root is smooth to interpolate."""
        strain = np.append(0, np.geomspace(1e-6, 20, 600))
        return np.sqrt(np.expm1(2 * strain[:, None] * self.exponents).sum(axis=1)), strain

    def furthest(self, longest: float, I1: float = np.inf) -> float:
        """The largest stretch on this path that exceeds neither a stretch nor an I1."""
        return min(longest, float(self.stretch_at(np.array(I1))))


UNIAXIAL = LoadPath("uniaxial", "axis {i}")
EQUIBIAXIAL = LoadPath("equibiaxial", "axes {i} and {j}")
PURE_SHEAR = LoadPath("pure_shear", "axis {i} with axis {j} held")
STANDARD_PATHS = (UNIAXIAL, EQUIBIAXIAL, PURE_SHEAR)
# For compressible materials alone.
VOLUME_PATHS = (LoadPath("volumetric", "all axes"), LoadPath("confined", "axis {i}"))


def biaxial(first: Array, second: Array) -> Loading:
    """Any stretches along axes 1 and 2, with axis 3 free."""
    return Loading(LOAD_CASES["biaxial"], {"lambda1": first, "lambda2": second})


class Reach(NamedTuple):
    """How far some tests went: their smallest and largest principal stretch, and their I1."""

    low: float
    high: float
    I1: float = np.inf

    @classmethod
    def of(cls, loadings: Iterable[Loading]) -> "Reach":
        low, high, I1 = 1.0, 1.0, 3.0
        for stretches in (loading.principal_stretches() for loading in loadings):
            low, high = min(low, stretches.min()), max(high, stretches.max())
            I1 = max(I1, (stretches**2).sum(axis=1).max())
        return cls(float(low), float(high), float(I1))

    def contains(self, stretches: Array) -> Mask:
        """The rows of principal stretches that go no further, in any stretch or in I1."""
        low, high = self.low * (1 - 1e-9), self.high * (1 + 1e-9)
        inside = ((low <= stretches) & (stretches <= high)).all(axis=1)
        return inside & ((stretches**2).sum(axis=1) <= self.I1 * (1 + 1e-9))

    def grid(self) -> Array:
        """Principal stretches, shape (n, 3), that keep the volume and fill this reach."""
        first, second = np.meshgrid(*[np.geomspace(self.low, self.high, 25)] * 2)
        stretches = np.stack([first, second, 1 / (first * second)], axis=-1).reshape(-1, 3)
        return stretches[self.contains(stretches)]
