"""Test data in memory: experiments of stretch and nominal stress, and the curves in them."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symfp.errors import SymfpError, suggestion
from symfp.mechanics.directions import Orientation
from symfp.mechanics.loadcases import COMPONENTS, LOAD_CASES, is_stretch
from symfp.mechanics.loading import Loading
from symfp.numerics import Array

AXES = ("12", "13", "21", "23", "31", "32")


class Experiment:
    """One test of one specimen: stretches and nominal stresses, tension positive.

    `columns` are arrays of equal length named `lambda1`, `lambda2`, `lambda3`, `gamma`, `P11`,
    `P22` and `P12`, as the mode needs them, and optionally `time` in seconds. NaN marks a stress,
    or a lateral stretch in a uniaxial test, that was not measured.

    `axes` names the material's axes that lie along the specimen's axes 1 and 2. `angle` turns the
    specimen by that many degrees from the material's axis 1 towards its axis 2.
    """

    def __init__(
        self,
        name: str,
        mode: str,
        *,
        angle: float = 0.0,
        weight: float = 1.0,
        axes: str | int = "12",
        **columns: ArrayLike,
    ) -> None:
        self.name, self.mode, self.angle, self.weight = str(name), mode, float(angle), float(weight)
        self.axes = str(axes)
        if mode not in LOAD_CASES:
            raise self._error(f"unknown mode '{mode}'. {suggestion(str(mode), LOAD_CASES)}")
        if not np.isfinite(self.angle) or not 0 < self.weight < np.inf:
            raise self._error("the angle must be finite, and the weight finite and positive.")
        if self.axes not in AXES:
            raise self._error(f"axes is '{self.axes[:20]}', and must be one of {', '.join(AXES)}.")
        self.columns = {key: self._column(key, values) for key, values in columns.items()}
        for key in LOAD_CASES[mode].controls:
            if key not in self.columns:
                raise self._error(f"mode {mode} needs {key}.")
        if len({len(values) for values in self.columns.values()}) > 1:
            raise self._error("the columns differ in length.")

    def __len__(self) -> int:
        return len(self.controls[0])

    def __repr__(self) -> str:
        return f"<Experiment {self.name!r}: {self.mode}, {len(self)} rows>"

    @property
    def controls(self) -> tuple[Array, ...]:
        """The columns that prescribe the deformation, without a pre-stretch."""
        return tuple(self.columns[key] for key in LOAD_CASES[self.mode].controls)

    @property
    def loading(self) -> Loading:
        case, (first, second) = LOAD_CASES[self.mode], (int(digit) - 1 for digit in self.axes)
        controls = {k: self.columns[k] for k in case.controls + case.optional if k in self.columns}
        orientation = Orientation(self.angle, (first, second, 3 - first - second))
        loading = Loading(case, controls, orientation, time=self.columns.get("time"))
        lateral = self.columns.get(case.lateral or "")
        if lateral is None or not (known := ~np.isnan(lateral)).any():
            return loading
        if not known.all():  # between measurements, and from rest to the first
            strain, sides = (
                np.append(loading.leading_strain[known], 0),
                np.append(lateral[known], 1),
            )
            between = np.interp(loading.leading_strain, np.sort(strain), sides[np.argsort(strain)])
            lateral = np.where(known, lateral, between)
        return replace(loading, lateral=lateral, measured=True)

    @property
    def stresses(self) -> dict[str, Array]:
        """The stress columns that hold a measurement."""
        given = {key: self.columns[key] for key in COMPONENTS if key in self.columns}
        return {key: values for key, values in given.items() if not np.isnan(values).all()}

    def with_columns(self, **columns: ArrayLike) -> "Experiment":
        """The same test of the same specimen, with other columns."""
        return Experiment(
            self.name, self.mode, angle=self.angle, weight=self.weight, axes=self.axes, **columns
        )

    def _column(self, key: str, values: ArrayLike) -> Array:
        case = LOAD_CASES[self.mode]
        controls = case.controls + case.optional
        keys = (*controls, *filter(None, [case.lateral]), *case.components, "time")
        if key not in keys:
            raise self._error(
                f"mode {self.mode} has no column '{key}'. It takes {', '.join(keys)}."
            )
        try:
            array = np.array(values, dtype=float)
        except (TypeError, ValueError):
            raise self._error(f"{key} must hold numbers.") from None
        if array.ndim != 1 or not array.size:
            raise self._error(f"{key} must be a one-dimensional array with at least one value.")
        bad = ~np.isfinite(array) if key in controls else np.isinf(array)
        if is_stretch(key):
            bad |= array <= 0
        if bad.any():
            row = int(bad.argmax())
            need = "finite and positive" if is_stretch(key) else "finite"
            raise self._error(f"{key}[{row}] is {array[row]:g}, and must be {need}.")
        return array

    def _error(self, cause: str) -> SymfpError:
        return SymfpError(f"test '{self.name}': {cause}")


@dataclass(frozen=True, eq=False)
class Curve:
    """One stress component of one experiment, at the rows where it was measured, in their order."""

    test: str  # unique among the experiments of a data set
    component: str
    loading: Loading
    stress: Array
    weight: float = 1.0

    @property
    def name(self) -> str:
        return f"{self.test}:{self.component}"

    @property
    def mode(self) -> str:
        return self.loading.case.name

    @property
    def controls(self) -> tuple[Array, ...]:
        return tuple(self.loading.controls.values())

    @property
    def angle(self) -> float:
        return self.loading.orientation.angle

    @property
    def axes(self) -> str:
        return "".join(str(axis + 1) for axis in self.loading.orientation.axes[:2])

    def rows(self, index: Any) -> "Curve":
        return replace(self, loading=self.loading.rows(index), stress=self.stress[index])


class Data:
    """The experiments on one material, with all stresses in `unit` (None: not stated)."""

    def __init__(self, experiments: Iterable[Experiment], unit: str | None = None) -> None:
        self.experiments = tuple(experiments)
        self.unit = unit
        self.warnings: list[str] = []  # what a user must be told before trusting a fit
        self.about_history: set[str] = set()  # those of them that a model with history settles
        # What the reader knows and arrays do not: each file's name and SHA-256, the account
        # that `symfp data` prints, and the order of the rows where tests are interleaved.
        self.sources: dict[str, str] = {}
        self.account: list[str] = []
        self.row_order: np.ndarray | None = None
        if not self.experiments or not all(isinstance(e, Experiment) for e in self.experiments):
            raise SymfpError("Data takes a list of one or more Experiment objects.")

    def __repr__(self) -> str:
        rows = sum(map(len, self.experiments))
        return f"<Data: {len(self.experiments)} tests, {rows} rows, unit {self.unit}>"


def require_data(data: object) -> Data:
    if not isinstance(data, Data):
        raise SymfpError(f"expected Data, as from symfp.read_data, not {type(data).__name__}.")
    return data


def distinct_names(names: Sequence[str], keys: Sequence[Hashable]) -> list[str]:
    """The names, numbered wherever two have the same key."""
    repeats, taken, distinct = Counter(keys), set(names), []
    for given, key in zip(names, keys, strict=True):
        name, number = given, 0
        while repeats[key] > 1 and name in taken:
            number += 1
            name = f"{given} #{number}"
        taken.add(name)
        distinct.append(name)
    return distinct


def curves_of(data: Data) -> list[Curve]:
    """Every measured curve. Experiments that share a name are numbered."""
    names = [experiment.name for experiment in data.experiments]
    curves = []
    for test, experiment in zip(distinct_names(names, names), data.experiments, strict=True):
        loading = experiment.loading
        for component, stress in experiment.stresses.items():
            curve, missing = (
                Curve(test, component, loading, stress, experiment.weight),
                np.isnan(stress),
            )
            curves.append(curve.rows(~missing) if missing.any() else curve)
    return curves
