"""A table's header, which may take several rows: groups above the names, units below them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from symfp.data.headings import DEFORMATIONS, LOADS, parse_heading
from symfp.data.options import Options, column_key
from symfp.data.sheets.cells import MISSING
from symfp.data.sheets.grid import BLANK, Grid, Index
from symfp.data.units import unit_named


@dataclass(frozen=True)
class Header:
    """For each column: its name, its name with the rows below, and the group above it."""

    rows: list[int]  # empty if the table has no header
    names: list[str]
    texts: list[str]
    groups: list[str]
    width: int = 0  # the number of cells in the row of names


def name_row_score(grid: Grid, row: int, options: Options) -> int:
    """How many columns a row names, if it names enough to be a header; otherwise 0."""
    quantities = []
    for codes in grid.codes:
        if codes[row] > BLANK:
            word = grid.words[codes[row]]
            heading = options.by_name.get(column_key(word)) or parse_heading(word)
            quantities += [heading.quantity] if heading else []
    found = set(quantities)
    enough = found.intersection([*LOADS, "mode"]) or (options.states and found - {"displacement"})
    return len(quantities) if enough and found.intersection(DEFORMATIONS) else 0


def is_units_row(grid: Grid, row: int) -> bool:
    """Whether a row holds units and nothing else."""
    cells = [cell for cell in (cell.lstrip("# ") for cell in grid.cells(row)) if cell]
    units = [cell for cell in cells if unit_named(cell.strip("()[] ")) or cell[0] in "([°"]
    others = [cell for cell in cells if cell not in units and not MISSING.fullmatch(cell)]
    return bool(set(units) - {"1", "-"}) and all(
        re.fullmatch(r"(?i)units?:?|deg", c) for c in others
    )


def read_header(grid: Grid, row: int | None, below: Sequence[int], above: Index) -> Header:
    """The header whose names are in `row`."""
    blank = [""] * len(grid.codes)
    if row is None:
        return Header([], blank, blank, blank)
    names, groups, rows = grid.cells(row), blank, [row]
    texts = [f"({_bare(name)})" if name and is_units_row(grid, row) else name for name in names]
    for lower in below:
        cells = [cell.lstrip("# ") for cell in grid.cells(lower)]
        if sum(map(bool, cells)) > 1 or is_units_row(grid, lower):
            rows.append(lower)
            texts = [
                f"{text} ({_bare(cell)})".strip() if cell else text
                for text, cell in zip(texts, cells, strict=True)
            ]
    if len(above) and above[-1] >= row - 2:
        cells = grid.cells(above[-1])
        joined = [parse_heading(f"{a} {b}") for a, b in zip(cells, texts, strict=True) if a]
        if all(h and h.measure and not h.label for h in joined):  # "True" above "stress"
            merged: Iterable[str] = accumulate(cells, lambda left, cell: cell or left)
            texts = [f"{a} {b}".strip() if b else b for a, b in zip(merged, texts, strict=True)]
            rows.insert(0, above[-1])
        elif sum(map(bool, cells)) > 1:
            groups = cells
    return Header(rows, names, texts, groups, int(grid.widths[row]))


def _bare(cell: str) -> str:
    return cell[1:-1] if cell[0] + cell[-1] in ("()", "[]") else cell
