"""Each file: its table, its records with their phases, and the readings to choose from."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symfp.app.reading import ReadFile, ReadFiles
from symfp.app.views.plain import numbers
from symfp.app.wording import for_page
from symfp.data.advice.reading import Outline, Reading
from symfp.data.curves.record import Trace
from symfp.data.dataset import curves_of
from symfp.data.doubts import BLANKS, Unsettled
from symfp.data.log import Log
from symfp.data.tables.columns import assign_columns
from symfp.errors import SymfpError
from symfp.mechanics.loadcases import COMPONENTS, LOAD_CASES
from symfp.report.records import drawn_rows, plotted
from symfp.report.style import AXIS_LABELS, stress_label

_POINTS = 1200  # of a file, shared among its tests
_FEWEST_POINTS = 40  # of a test
_TESTS = 200  # of a file that are shown
_ROWS, _COLUMNS = 4, 40  # of the table, besides its last row
_LINES = 200  # of the reader's account
_OUTLINES = 8  # tests in the plot of a reading


def files_view(read: ReadFiles) -> dict[int, Any]:
    # Tests that share a name are numbered across the files, and weights go by those names.
    names = iter(dict.fromkeys(curve.test for curve in curves_of(read.data)) if read.data else ())
    return {file.entry.id: _file(file, names) for file in read.files}


def _file(file: ReadFile, names: Iterator[str]) -> dict[str, Any]:
    study, error = file.study, file.error
    readings = study.readings[0] if study and study.readings else []
    cause = str(error or "")
    if isinstance(error, Unsettled) and error.readings:
        cause, readings = error.cause, list(error.readings)
    traces = study.traces if study else []
    named = [(trace, trace.name if error else next(names, trace.name)) for trace in traces]
    most = max(_POINTS // max(len(traces), 1), _FEWEST_POINTS)
    return {
        "error": for_page(cause),
        "warnings": list(map(for_page, study.data.warnings)) if study else [],
        "account": list(map(for_page, study.data.account[:_LINES])) if study else [],
        "readings": list(map(_reading, readings)),
        "table": _table(file),
        "tests": [_test(trace, name, most) for trace, name in named[:_TESTS]],
        "moreTests": len(named[_TESTS:]),
    }


def _test(trace: Trace, name: str, most: int) -> dict[str, Any]:
    control, component = plotted(trace.columns, trace.controls)
    rows, phases = drawn_rows(trace, most)
    stresses = [component, *(key for key in trace.columns if key in COMPONENTS)]
    return {
        "name": name,
        "mode": trace.mode,
        "rows": len(trace.kept),
        "rowsKept": int(trace.kept.sum()),
        "xLabel": AXIS_LABELS.get(control, control),
        "yLabel": stress_label(trace.unit),
        "x": numbers(trace.columns[control][rows]),
        "stresses": [numbers(trace.columns[key][rows]) for key in dict.fromkeys(stresses)],
        "phase": [phase.kind for phase in phases],
        "cycle": [phase.cycle for phase in phases],
        "kept": trace.kept[rows].tolist(),
    }


def _reading(reading: Reading) -> dict[str, Any]:
    return {
        "changes": reading.changes,
        "blanks": reading.blanks,
        "notes": list(map(for_page, reading.notes)),
        "tests": list(map(_outline, reading.tests[:_OUTLINES])),
    }


def _outline(test: Outline) -> dict[str, Any]:
    control, component = plotted(test.columns, LOAD_CASES[test.mode].controls)
    travel, unit = test.units[control], test.units[component]
    return {
        "xLabel": f"travel ({travel})" if travel else AXIS_LABELS.get(control, control),
        "yLabel": {"N": "force (N)", BLANKS["unit"].word: "force"}.get(unit)
        or stress_label(unit, "stress"),
        "x": numbers(test.columns[control]),
        "y": numbers(test.columns[component]),
    }


def _table(file: ReadFile) -> dict[str, Any] | None:
    if not (table := file.table):
        return None
    try:
        read = {column.number: column for column in assign_columns(table, file.options, Log())}
    except SymfpError:  # the reader has said why
        read = {}
    shown, grid = table.filled[:_COLUMNS], table.grid
    rows = np.union1d(table.rows[:_ROWS], table.rows[-1:])
    return {
        "sheet": grid.sheet,
        "count": len(table.rows),
        "fixed": bool(table.roles),
        "columns": [
            {
                "number": k,
                "heading": table.header.texts[k],
                "role": read[k].role if k in read else "",
                "unit": read[k].heading.unit if k in read else "",
            }
            for k in shown
        ],
        "lines": grid.lines[rows].tolist(),
        "rows": [[grid.cell(row, k)[:60] for k in shown] for row in rows],
    }
