"""Open a source, whatever its container, and return the tests in it."""

import hashlib
import os
from pathlib import Path
from typing import Any

from symfp import limits
from symfp.data.headings import DEFORMATIONS, LOADS, parse_heading
from symfp.data.log import Log
from symfp.data.modes import mode_in
from symfp.data.options import Options
from symfp.data.sheets.encoding import detect_encoding
from symfp.data.sheets.grid import BLANK, Grid
from symfp.data.sheets.text import SEPARATORS, text_grid, text_lines
from symfp.data.sheets.workbook import is_workbook, workbook_grids
from symfp.data.tables.abaqus import abaqus_tables, is_abaqus
from symfp.data.tables.arrays import array_table
from symfp.data.tables.find import find_tables
from symfp.data.tables.series import Series, table_series
from symfp.data.tables.table import Table
from symfp.errors import SymfpError
from symfp.files import read_bytes


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def open_source(source: Any, options: Options, log: Log, hashes: dict[str, str]) -> list[Series]:
    """The tests in a file or in arrays. A file's SHA-256 is added to `hashes`."""
    if is_path(source):
        stem, tables = Path(source).stem, _file_tables(str(source), options, log, hashes)
    else:
        log.note("the arrays", 0)
        stem, tables = "", [array_table(source, "the arrays")]
    found, sheet = [], ""
    for table in tables:
        if table.grid.sheet != sheet:
            sheet = table.grid.sheet
            log.note(f"{table.grid.source}:", 0)
        found += table_series(table, stem, options, log)
    if not found:
        raise SymfpError(f"{tables[0].grid.source}: no row has a deformation or a stress.")
    return found


def _file_tables(name: str, options: Options, log: Log, hashes: dict[str, str]) -> list[Table]:
    if "\0" in name:
        raise SymfpError(f"{name!r} is not a file's name.")
    content = read_bytes(name, limits.DATA_FILE_BYTES)
    if not content:
        raise SymfpError(f"{name}:1: the file is empty.")
    if is_workbook(content):
        log.note(f"{name}: a workbook", 0)
        grids = workbook_grids(content, name, options.sheets, options.decimal, log)
        tables = _sheet_tables(grids, name, options, log)
    else:
        encoding, guessed = detect_encoding(content, name, options.encoding)
        form = f"{encoding.removesuffix('-sig')} text" + " (a guess; see --encoding)" * guessed
        if is_abaqus(content, encoding):
            log.note(f"{name}: Abaqus input, {form}", 0)
            tables = abaqus_tables(text_lines(content, encoding), name, options.sheets, log)
        else:
            grid = text_grid(content, name, encoding, options.decimal)
            mark = "point" if grid.notation.mark == "." else "comma"
            log.note(f"{name}: {form}, {SEPARATORS[grid.delimiter]}, decimal {mark}", 0)
            tables = find_tables(grid, options)
    hashes[name] = hashlib.sha256(content).hexdigest()
    return tables


def _sheet_tables(grids: list[Grid], name: str, options: Options, log: Log) -> list[Table]:
    """The tables of a workbook. Sheets of notes are passed over, unless there are no others."""
    tables, passed = [], []
    for grid in grids:
        numbers = sum(int((codes < BLANK).sum()) for codes in grid.codes)
        if not numbers and not options.sheets and len(grids) > 1:
            text = f"sheet '{grid.sheet}' has no numbers"
            log.warn(f"{name}: {text}.") if mode_in(grid.sheet) else log.note(text)
            continue
        try:
            found = find_tables(grid, options)
        except SymfpError:
            if options.sheets or len(grids) == 1:
                raise
            found = []
        if found and (options.sheets or _is_test(found[0], options)):
            tables += found
        else:
            passed.append((grid, numbers, found))
    if not tables:  # then the fault of the fullest sheet is the one to report
        tables = max(passed, key=lambda entry: entry[1])[2] if passed else []
        passed = [entry for entry in passed if entry[2] is not tables]
    if not tables:
        raise SymfpError(f"{name}: no sheet of the workbook holds a table of numbers.")
    for grid, numbers, _ in passed:
        text = f"sheet '{grid.sheet}' is not read: no headings name a deformation and a load"
        log.warn(f"{name}: {text}. See --sheet and --columns.") if numbers > 5 else log.note(text)
    return tables


def _is_test(table: Table, options: Options) -> bool:
    quantities = {h.quantity for h in map(parse_heading, table.header.texts) if h}
    named = quantities.intersection(DEFORMATIONS) and (quantities & {*LOADS} or options.states)
    told = (options.in_order or options.by_name) and len(table.rows) > 2
    return bool(named or told or (mode_in(table.grid.sheet) and len(table.rows) > 2))
