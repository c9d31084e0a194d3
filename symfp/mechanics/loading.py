"""The rows of one test: a load case, the values of its controls, and the specimen's orientation.

This module needs no SymPy, so that reading data stays quick.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from symfp.mechanics.directions import Orientation
from symfp.mechanics.loadcases import LoadCase, entry, is_stretch
from symfp.numerics import Array

_ROUNDED = 0.01  # the error in det F that stretches with two decimals can have


@dataclass(frozen=True, eq=False)
class Loading:
    """A sequence of prescribed deformations."""

    case: LoadCase
    controls: Mapping[str, Array]
    orientation: Orientation = field(default_factory=Orientation)
    lateral: Array | None = None  # the free stretches, where they do not just keep the volume
    measured: bool = False  # whether those were measured, and not assumed
    time: Array | None = None  # in seconds

    def __len__(self) -> int:
        return len(next(iter(self.controls.values())))

    def mapped(self, change: Callable[[Array], Array]) -> "Loading":
        """The same test with each control changed in the same way."""
        lateral = None if self.lateral is None else change(self.lateral)
        controls = {key: change(values) for key, values in self.controls.items()}
        time = None if self.time is None else change(self.time)
        return Loading(self.case, controls, self.orientation, lateral, self.measured, time)

    def rows(self, index: Any) -> "Loading":
        return self.mapped(lambda values: values[index])

    def scaled(self, factor: float) -> "Loading":
        """The same path with every strain multiplied by a factor."""
        items = self.controls.items()
        scaled = {key: v**factor if is_stretch(key) else v * factor for key, v in items}
        lateral = None if self.lateral is None else self.lateral**factor
        return replace(self, controls=scaled, lateral=lateral)

    @property
    def strains(self) -> list[Array]:
        """Each control as a strain that is zero at rest: ln λ, or γ."""
        return [np.log(v) if is_stretch(key) else v for key, v in self.controls.items()]

    @cached_property
    def leading_strain(self) -> Array:
        """The strain that varies most, along which a curve is read."""
        strains = self.strains
        return max(strains, key=np.ptp) if len(strains) > 1 else strains[0]

    @cached_property
    def sheared(self) -> bool:
        """Whether F has, or is free to take, an entry off the diagonal."""
        names = (*self.entries(), *self.case.free)
        return any(row != column for row, column in map(entry, names))

    def entries(self) -> dict[str, Array]:
        """The entries of F that differ from I."""
        optional = {key: self.controls[key] for key in self.case.optional if key in self.controls}
        known = self.case.entries(*(self.controls[key] for key in self.case.controls), **optional)
        return known if self.lateral is None else known | dict.fromkeys(self._sides, self.lateral)

    @property
    def _sides(self) -> list[str]:
        return [name for name in self.case.free if name[1] == name[2]]

    def sides_for(self, ratio: float) -> Array:
        """The free stretches of a material with this Poisson's ratio in logarithmic strains."""
        known, count = replace(self, lateral=None).entries(), len(self._sides)
        return known[self._sides[0]] ** (count * ratio / (1 - ratio * (2 - count)))

    @cached_property
    def changes_volume(self) -> bool:
        """Whether the controls prescribe det F ≠ 1, by more than their rounding."""
        if self._sides:
            return False
        known = self.entries()
        volume = math.prod(known.get(name, 1.0) for name in ("F11", "F22", "F33"))
        rounding = _ROUNDED if sum(map(is_stretch, self.controls)) > 1 else 0.0
        return bool(np.max(np.abs(np.log(volume))) > rounding + 1e-12)

    @property
    def pressed(self) -> bool:
        """Whether it is a test of the volume, such as a volumetric or a confined one."""
        return self.changes_volume and not self.sheared

    def deformation(self) -> Array:
        """F in the specimen's axes, shape (n, 3, 3), with the free stretches equal."""
        F = np.zeros((len(self), 3, 3))
        F[:, 0, 0] = F[:, 1, 1] = F[:, 2, 2] = 1
        for name, values in self.entries().items():
            F[(slice(None), *entry(name))] = values
        return F

    def principal_stretches(self) -> Array:
        """Those of `deformation`, shape (n, 3), largest first."""
        if self.sheared:
            return np.asarray(np.linalg.svdvals(self.deformation()), float)
        stretches, known = np.ones((len(self), 3)), self.entries()
        for name, values in known.items():
            stretches[:, entry(name)[0]] = values
        return -np.sort(-stretches, axis=1)
