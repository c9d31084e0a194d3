"""A table in a sheet."""

from dataclasses import dataclass, field

from symfp.data.headings import Heading
from symfp.data.sheets.grid import Grid, Index
from symfp.data.tables.headers import Header


@dataclass(eq=False)
class Table:
    """Rows of data under one header."""

    grid: Grid
    header: Header
    rows: Index
    preamble: list[str] = field(default_factory=list)  # the lines above, the nearest last
    footer: list[str] = field(default_factory=list)  # the lines below
    title: str = ""  # the line that names this table among several
    among_others: bool = False
    dropped: list[tuple[Index, str, bool]] = field(default_factory=list)  # rows, why, a warning?
    roles: list[Heading | None] | None = None  # where the format fixes them
