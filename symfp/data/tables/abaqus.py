"""The test data blocks of an Abaqus input file: nominal stress first, then nominal strain."""

import re
from collections.abc import Iterable

import numpy as np

from symfp.data.headings import Heading
from symfp.data.log import Log
from symfp.data.sheets.grid import Grid
from symfp.data.sheets.workbook import choose_sheets
from symfp.data.tables.headers import Header
from symfp.data.tables.table import Table
from symfp.errors import SymfpError

_Lines = list[tuple[int, list[str]]]  # each line's number and cells

_MODES = {
    "UNIAXIAL": "uniaxial",
    "BIAXIAL": "equibiaxial",
    "PLANAR": "pure_shear",
    "SIMPLESHEAR": "simple_shear",
}
_BLOCK = re.compile(r"\*[ \t]*(?:uniaxial|biaxial|planar|simple *shear) *test *data", re.I)
# Options under which the same blocks hold something else than the loading curve.
_OTHER_OWNERS = ("MULLINSEFFECT", "VISCOELASTIC", "LOWDENSITYFOAM", "PLASTIC")


def is_abaqus(content: bytes, encoding: str) -> bool:
    """Whether a line of the file starts a block of test data."""
    if b"*" not in content:
        return False
    text = content.decode(encoding, "replace")
    before = (text[max(0, m.start() - 20) : m.start()] for m in _BLOCK.finditer(text))
    return any(start.rstrip(" \t")[-1:] in "\r\n" for start in before)


def abaqus_tables(
    lines: Iterable[str], name: str, wanted: tuple[str, ...], log: Log
) -> list[Table]:
    """A table for each block of the one material, or of the one that --sheet names."""
    blocks: dict[str, list[tuple[int, str, _Lines]]] = {}
    material, owner, comments = "", "", list[str]()
    body: _Lines | None = None
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("**"):
            comments += [line] * (len(comments) < 100)
        elif line.startswith("*"):
            keyword, body = re.sub(r"\s", "", line[1:].split(",")[0]).upper(), None
            kind = keyword.removesuffix("TESTDATA")
            if keyword == "MATERIAL":
                material, owner = line.partition("=")[2].split(",")[0].strip(' "'), ""
            elif kind == keyword:
                owner = keyword if keyword in (*_OTHER_OWNERS, "HYPERELASTIC") else owner
            elif kind in _MODES and owner not in _OTHER_OWNERS and "DIRECTION" not in line.upper():
                body = []
                blocks.setdefault(material, []).append((number, _MODES[kind], body))
            else:
                log.warn(
                    f"{name}:{number}: this block is no isotropic loading curve, and is not read."
                )
        elif line and body is not None and (body or "=" not in line):  # else a parameter
            body.append((number, re.split(r"\s*,\s*|\s+", line.rstrip(", "))))
    chosen = choose_sheets(list(blocks), wanted, name, "material with test data")
    if not chosen:
        raise SymfpError(f"{name}: no block of test data holds an isotropic loading curve.")
    if len(chosen) > 1:
        raise SymfpError(
            f"{name}: the file has test data of several materials: {', '.join(chosen[:10])}. "
            "Choose one with --sheet NAME."
        )
    return [_table(name, *block, comments) for block in blocks[chosen[0]]]


def _table(name: str, start: int, mode: str, body: _Lines, comments: list[str]) -> Table:
    if not body:
        raise SymfpError(f"{name}:{start}: the block has no rows of data.")
    for number, cells in body:
        if len(cells) < 2 or (len(cells) > 3 and all(c.lstrip("-").isdigit() for c in cells)):
            raise SymfpError(f"{name}:{number}: expected 'stress, strain', with decimal points.")
    numbers, records = [number for number, _ in body], [cells[:2] for _, cells in body]
    grid = Grid(name).fill(lambda: [(numbers, records)], ".")
    header = Header([], ["", ""], ["", ""])
    table = Table(grid, header, np.arange(len(body)), [c for c in comments if "unit" in c.lower()])
    table.title, table.roles = mode, [Heading("stress", "nominal"), Heading("strain", "nominal")]
    return table
