"""Write data as the tidy CSV, which reads back as the same data."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from symfp.data.dataset import Data, distinct_names
from symfp.data.modes import heart_axes
from symfp.mechanics.loadcases import COMPONENTS, CONTROLS
from symfp.numerics import Array

_CHUNK_ROWS = 20_000
# A spreadsheet would run it as a formula, or the reader would take it for a comment.
_UNSAFE = re.compile(r"'*(\s*[=+\-@]|[\t\r\n]|#(?!\d))")


def text_cell(text: str) -> str:
    """`text`, after an apostrophe where a spreadsheet would take it for a formula."""
    return f"'{text}" if _UNSAFE.match(text) else text


def cell_text(cell: str) -> str:
    """The inverse of `text_cell`."""
    return cell[1:] if cell.startswith("'") and _UNSAFE.match(cell) else cell


def tidy_csv(data: Data, stresses: Sequence[Mapping[str, Array]] | None = None) -> Iterator[str]:
    """Chunks of the tidy CSV, row for row in the order read, at full precision.

    `stresses` holds one mapping from component to values per experiment, to be written in place
    of the measured ones.
    """
    experiments = data.experiments
    measured = [e.stresses for e in experiments] if stresses is None else stresses
    tables = [
        {key: values for key, values in e.columns.items() if key not in COMPONENTS} | dict(given)
        for e, given in zip(experiments, measured, strict=True)
    ]
    keys = [*CONTROLS, *COMPONENTS]
    turned = any(e.angle for e in experiments)
    # Without the column, a name such as "fs" would be read back as other axes.
    oriented = any(
        e.axes != "12" or (e.mode == "simple_shear" and heart_axes(e.name)) for e in experiments
    )
    later = [key for key in ("lambda3", "time") if any(key in table for table in tables)]
    header = ["test", "mode", *keys, *["angle"] * turned, *["axes"] * oriented, *later]
    yield ",".join(header) + "\n"

    starts = [f"{_quoted(n)},{e.mode}" for n, e in zip(_names(data), experiments, strict=True)]
    setups = [[repr(e.angle)] * turned + [e.axes] * oriented for e in experiments]
    offsets = np.cumsum([0, *map(len, experiments)])
    # row_order lists, in the order read, positions in the experiments laid end to end.
    order = np.arange(offsets[-1]) if data.row_order is None else data.row_order
    for first in range(0, len(order), _CHUNK_ROWS):
        positions = order[first : first + _CHUNK_ROWS]
        owners = np.searchsorted(offsets, positions, side="right") - 1
        lines = np.empty(len(positions), dtype=object)
        for owner in np.unique(owners):
            mine = owners == owner
            rows = positions[mine] - offsets[owner]
            cells = [_cells(tables[owner].get(key), rows) for key in keys]
            cells += [[cell] * len(rows) for cell in setups[owner]]
            cells += [_cells(tables[owner].get(key), rows) for key in later]
            start = starts[owner]
            lines[mine] = [f"{start},{','.join(row)}\n" for row in zip(*cells, strict=True)]
        yield "".join(lines)


def _cells(values: Array | None, rows: np.ndarray) -> list[str]:
    if values is None:
        return [""] * len(rows)
    # Adding zero turns -0.0 into 0.0.
    return [repr(x) if x == x else "" for x in (np.asarray(values)[rows] + 0.0).tolist()]


def _names(data: Data) -> list[str]:
    """The names, numbered where the reader would otherwise join two experiments."""
    keys = [(e.name, e.mode, e.angle, e.axes) for e in data.experiments]
    return distinct_names([e.name for e in data.experiments], keys)


def _quoted(name: str) -> str:
    cell = text_cell(name)
    return '"' + cell.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', cell) else cell
