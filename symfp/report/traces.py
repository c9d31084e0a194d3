"""The numbers behind a picture of a curve: which rows are drawn, against what, and the model."""

from dataclasses import dataclass, replace

import numpy as np

from symfp.data.dataset import Curve
from symfp.model.law import Law
from symfp.model.response import shares
from symfp.numerics import Array, Indices
from symfp.report.style import AXIS_LABELS

_POINTS = 400  # drawn per curve at most
_HELD = 0.01  # of the range of the abscissa


@dataclass(frozen=True, eq=False)
class Trace:
    """A curve's points, and the states at which a model's line is drawn through them."""

    label: str
    x: Array
    stress: Array
    line_x: Array
    curve: Curve
    rows: Indices
    dense: Curve | None = None  # without it the line follows the rows, in loading order

    @classmethod
    def of(cls, curve: Curve, ordered: bool = False) -> "Trace":
        index = int(np.argmax([np.ptp(values) for values in curve.controls]))
        label, x = AXIS_LABELS[list(curve.loading.controls)[index]], curve.controls[index]
        picks = np.linspace(0, len(x) - 1, min(len(x), _POINTS)).round().astype(int)
        if ordered:
            if (time := curve.loading.time) is not None and _is_a_hold(x, time):
                label, x = "time (s)", time - time[0]
            return cls(label, x[picks], curve.stress[picks], x[picks], curve, picks)
        rows = np.argsort(x, kind="stable")[picks]
        line = np.linspace(x[rows[0]], x[rows[-1]], 120)
        loading = curve.loading.rows(rows).mapped(lambda values: np.interp(line, x[rows], values))
        dense = replace(curve, loading=loading, stress=line)
        return cls(label, x[rows], curve.stress[rows], line, curve, rows, dense)

    def shares(self, law: Law) -> Array:
        """Each term's and each branch's part of the line."""
        if self.dense:
            return shares(law.terms, self.dense.loading, self.curve.component)
        return shares(law.terms, self.curve.loading, self.curve.component, law.history)[
            :, self.rows
        ]

    def line(self, law: Law) -> Array:
        return self.shares(law).sum(axis=0)

    def residual(self, law: Law) -> Array:
        """Data minus model, at the points."""
        if not self.dense:
            return self.stress - self.line(law)
        points = self.curve.loading.rows(self.rows)
        return self.stress - shares(law.terms, points, self.curve.component).sum(axis=0)


def _is_a_hold(x: Array, time: Array) -> bool:
    """Whether it spends most of its time at its last strain, so that only time shows anything."""
    held = time[np.abs(x - x[-1]) <= _HELD * np.ptp(x)]
    moving = time[np.abs(x - x[-1]) > _HELD * np.ptp(x)]
    return bool(held[-1] - moving.max(initial=time[0]) > np.ptp(time) / 2)
