"""A raw record as a figure: its phases, and the rows that were kept."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from symfp.data.curves.phases import Kind, Phase
from symfp.data.curves.record import CONJUGATE, Trace
from symfp.mechanics.loadcases import COMPONENTS
from symfp.numerics import Array, Indices
from symfp.report.plots import new_figure, style
from symfp.report.style import AXIS_LABELS, COLOURS, stress_label
from symfp.report.summary import printable

_PALETTE = {
    Kind.PRELOAD: COLOURS[3],
    Kind.SLACK: COLOURS[8],
    Kind.LOADING: COLOURS[0],
    Kind.HOLD: COLOURS[2],
    Kind.UNLOADING: COLOURS[1],
    Kind.FAILURE: COLOURS[5],
}
_MOST_TESTS = 12
_POINTS = 3000  # drawn of one record at most, besides the ends of its phases


def plot_records(traces: Sequence[Trace]) -> Figure:
    """A row for each test: its curve, and its deformation and stress line by line."""
    shown = traces[:_MOST_TESTS]
    figure = new_figure(9, 2.3 * len(shown) + 0.5)
    rows = figure.subplots(len(shown), 3, squeeze=False, width_ratios=[1.3, 1, 1])
    for trace, (curve, motion, load) in zip(shown, rows, strict=True):
        control, component = plotted(trace.columns, trace.controls)
        x, y = trace.columns[control], trace.columns[component]
        x_label, y_label = AXIS_LABELS.get(control, control), stress_label(trace.unit, component)
        _draw(curve, trace, x, y, (x_label, y_label))
        _draw(motion, trace, trace.lines, x, ("line of the file", x_label))
        _draw(load, trace, trace.lines, y, ("line of the file", y_label))
        title = f"{printable(trace.name)[:28]}: {trace.kept.sum():,} of {len(x):,} rows kept"
        curve.set_title(title, parse_math=False, fontsize=9, loc="left")
    figure.legend(
        handles=_key(shown), loc="outside lower center", ncols=8, fontsize=8, frameon=False
    )
    if len(traces) > len(shown):
        figure.suptitle(
            f"The first {len(shown)} of {len(traces)} tests; --test picks others", fontsize=9
        )
    return figure


def plotted(columns: Mapping[str, Array], controls: Sequence[str]) -> tuple[str, str]:
    """The control that varies most, and the stress that shows it best."""
    control = max(controls, key=lambda key: np.ptp(columns[key]))
    stresses = [key for key in columns if key in COMPONENTS]
    return control, CONJUGATE[control] if CONJUGATE.get(control) in stresses else stresses[0]


def drawn_rows(trace: Trace, most: int = _POINTS) -> tuple[Indices, list[Phase]]:
    """Evenly spread rows and the ends of the phases, each with its phase."""
    ends = [row for phase in trace.phases[:most] for row in (phase.start, phase.stop - 1)]
    rows = np.union1d(np.arange(0, len(trace.kept), 1 + len(trace.kept) // most), ends)
    owners = np.searchsorted([phase.start for phase in trace.phases], rows, side="right") - 1
    return rows, [trace.phases[owner] for owner in owners]


def _draw(axes: Axes, trace: Trace, x: Array | Indices, y: Array, labels: tuple[str, str]) -> None:
    rows, phases = drawn_rows(trace)
    kinds = np.array([phase.kind for phase in phases])
    size = 3.8 if len(rows) < 150 else 2.2
    axes.plot(x[rows], y[rows], color="0.85", lw=0.6, zorder=1)
    for kind, colour in _PALETTE.items():
        kept, cut = (rows[(kinds == kind) & (trace.kept[rows] == state)] for state in (True, False))
        axes.plot(x[cut], y[cut], "x", ms=size, color=colour, mew=0.6, alpha=0.45, zorder=2)
        axes.plot(x[kept], y[kept], "o", ms=size, color=colour, mew=0, zorder=3)
    style(axes, *labels)


def _key(traces: Sequence[Trace]) -> list[Line2D]:
    kinds = {phase.kind for trace in traces for phase in trace.phases}
    key = [Line2D([], [], color=_PALETTE[kind], lw=4, label=kind) for kind in Kind if kind in kinds]
    key.append(Line2D([], [], ls="", marker="o", ms=4, color="0.2", label="kept"))
    if not all(trace.kept.all() for trace in traces):
        key.append(Line2D([], [], ls="", marker="x", ms=4, color="0.6", label="dropped"))
    return key
