"""Data frames, dictionaries of arrays and two-dimensional arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from symfp.data.sheets.grid import BLANK, NUMBER, Grid, check_size
from symfp.data.tables.headers import Header
from symfp.data.tables.table import Table
from symfp.errors import SymfpError


def array_table(source: Any, name: str) -> Table:
    """The table in a Python object. Rows count from 0, and NaN is an empty cell."""
    names, columns = _columns(source, name)
    lengths = {len(column) for column in columns if column.ndim}
    if len(lengths) != 1 or not max(lengths) or any(column.ndim > 1 for column in columns):
        raise SymfpError(
            f"{name}: the columns must be one-dimensional, equally long and not empty."
        )
    size = lengths.pop()
    check_size(name, size, len(columns), size * len(columns))
    columns = [np.broadcast_to(column, size) for column in columns]
    grid = Grid(name, line_word="row", lines=np.arange(size))
    texts = {}
    for number, column in enumerate(columns):
        if column.dtype.kind in "fiu" and not np.isinf(column).any():
            values, codes = column, np.where(np.isnan(column), BLANK, NUMBER)
        else:
            texts[number] = [_cell(value) for value in column.tolist()]
            values, codes = map(np.asarray, grid.parse(texts[number]))
        grid.values.append(np.broadcast_to(values, size).astype(float))
        grid.codes.append(np.broadcast_to(codes, size).astype(np.int32))
    # Only a column of names that look like numbers asks for its cells again.
    cells = [texts.get(number, values) for number, values in enumerate(grid.values)]
    grid.chunks = lambda: [(range(size), list(zip(*cells, strict=True)))]
    return Table(grid, Header([], names, names), np.arange(size))


def _columns(source: Any, name: str) -> tuple[list[str], list[np.ndarray]]:
    try:
        if isinstance(source, Mapping):
            pairs = list(source.items())
        elif hasattr(source, "columns") and hasattr(source, "items"):  # names may repeat
            pairs = list(source.items())
            if any(getattr(source.index, "names", ())):
                pairs = list(source.reset_index().items())
        elif hasattr(source, "columns"):
            pairs = [(key, source[key]) for key in getattr(source, "column_names", source.columns)]
        elif (array := np.asarray(source)).dtype.names:
            pairs = [(key, array[key]) for key in array.dtype.names]
        elif array.ndim == 2:
            pairs = [("", column) for column in np.asanyarray(source).T]
        else:
            raise TypeError
        columns = [np.ma.filled(v.astype(float), np.nan) if np.ma.isMA(v) else v for _, v in pairs]
        return [_name(key) for key, _ in pairs], [np.asarray(column) for column in columns]
    except (TypeError, ValueError):
        raise SymfpError(
            f"{name}: cannot read a {type(source).__name__}. Give a path, a data frame, a "
            "dictionary of arrays, or an array with a row for each point."
        ) from None


def _name(key: Any) -> str:
    parts = key if isinstance(key, tuple) else [key]
    return " ".join(p for p in parts if isinstance(p, str) and not p.startswith("Unnamed:"))


def _cell(value: Any) -> str:
    text = str(value)
    return "" if value is None or (text in ("nan", "<NA>") and not isinstance(value, str)) else text
