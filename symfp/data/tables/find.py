"""Find the tables in a sheet: their headings, their rows of data, and the notes around them."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from symfp.data.headings import Heading, parse_heading
from symfp.data.log import quoted
from symfp.data.modes import mode_in
from symfp.data.options import Options
from symfp.data.sheets.cells import MISSING, NOT_A_NUMBER
from symfp.data.sheets.grid import BLANK, Grid, Index
from symfp.data.tables.headers import Header, is_units_row, name_row_score, read_header
from symfp.errors import SymfpError

MAX_TEXT_ROWS = 20_000

_COMMENT = re.compile(r"#(?!\d+(?![.,]?\d)|[A-Z/0]+[!?]$|N/A$)|//")  # but "#2" names a specimen
_SUMMARY = re.compile(
    r"((sub|grand )?total|sum|mean|average|avg|median|(max|min)(imum)?|std|sd|stdev|count)\W*", re.I
)
_SPECIMEN = re.compile(r"\W*(specimen|sample|test|run|replicate|probe)[\W_]*(\d+|\b[a-z]\b)", re.I)


@dataclass(eq=False)
class Table:
    """Rows of data under one header."""

    grid: Grid
    header: Header
    rows: Index
    preamble: list[str] = field(default_factory=list)  # the lines above, the nearest last
    title: str = ""  # the line that names this table among several
    among_others: bool = False
    dropped: list[tuple[Index, str, bool]] = field(default_factory=list)  # rows, why, a warning?
    roles: list[Heading | None] | None = None  # where the format fixes them


class _Rows:
    """What kind of cells each row of a grid holds."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        # Times of day can make a million words, so each pattern is tried only where it may match.
        kinds = np.zeros((len(grid.words), 4), bool)
        for code, word in enumerate(grid.words):
            if word and not word[0].isdigit():
                gap = MISSING.fullmatch(word) or NOT_A_NUMBER.fullmatch(word)
                matches = gap, _COMMENT.match(word), _SUMMARY.fullmatch(word), not gap
                kinds[code] = [bool(match) for match in matches]
        absent, comment, summary, self._is_label = kinds.T
        absent[BLANK] = True
        size = len(grid.lines)
        self.numbers, self.words = np.zeros(size, np.int16), np.zeros(size, np.int16)
        self.first, self.first_column = np.zeros(size, np.int32), np.zeros(size, np.int16)
        for column, codes in reversed(list(enumerate(grid.codes))):
            self.numbers += codes < BLANK
            self.words += ~absent[np.maximum(codes, BLANK)]
            filled = codes != BLANK
            self.first[filled], self.first_column[filled] = codes[filled], column
        self.filled = self.first != BLANK
        np.maximum(self.first, BLANK, out=self.first)
        self.comment = comment[self.first]
        self.summary = summary[self.first]
        self.text = ((self.numbers == 0) & (self.words > 0)) | self.comment
        self.data = (self.numbers > 0) & ~self.comment

    def labelled(self, rows: Index) -> np.ndarray:
        """Which of `rows` start with a word in a column of numbers, as 'Width, 6' does."""
        labelled = self._is_label[self.first[rows]]
        for column in np.unique(self.first_column[rows[labelled]]):
            codes = self.grid.codes[column][rows]
            # The last rows of a short table may be mostly notes, and its first rows a preamble.
            if not (codes < BLANK).any() or 4 * (codes < BLANK).sum() < (codes > BLANK).sum():
                labelled &= self.first_column[rows] != column
        return labelled


def find_tables(grid: Grid, options: Options) -> list[Table]:
    """The tables of a sheet, in order. Raises if it has none."""
    kinds = _Rows(grid)
    filled = np.flatnonzero(kinds.filled)
    if not len(filled):
        raise SymfpError(f"{grid.source}{':1' * (not grid.sheet)}: there is nothing in it.")
    if not kinds.data.any():
        raise SymfpError(
            f"{grid.place(filled[-1])}: found no rows of numbers, only text up to "
            f"{quoted(grid.text(filled[-1]))}. Put the data in columns, below their headings."
        )
    if kinds.text.sum() > MAX_TEXT_ROWS:
        raise SymfpError(
            f"{grid.place(np.flatnonzero(kinds.text)[MAX_TEXT_ROWS])}: more than the limit of "
            f"{MAX_TEXT_ROWS:,} rows hold text and no number. Check --decimal, or remove them."
        )
    heads = _named_heads(kinds, filled, options) or _heads_by_shape(kinds, filled)
    tables: list[Table] = []
    done = 0  # rows before this one belong to earlier tables
    for (head, named), (end, _) in zip(heads, [*heads[1:], (len(grid.lines), True)], strict=True):
        rows = filled[np.searchsorted(filled, head + named) : np.searchsorted(filled, end)]
        skip = 0
        while named and skip < len(rows) and _continues_header(kinds, rows[skip]):
            skip += 1
        if not kinds.data[rows[skip:]].any():
            continue
        above = filled[np.searchsorted(filled, done) : np.searchsorted(filled, head)]
        below = [row for row in rows[:skip] if not kinds.comment[row] or is_units_row(grid, row)]
        header = read_header(grid, head if named else None, below, above)
        table = Table(grid, header, rows[skip:], [grid.text(row) for row in above[-100:]])
        # Between two tables, the notes have been counted as below the first.
        notes = [r for r in (*above[: 0 if tables else None], *rows[:skip]) if r not in header.rows]
        lost = not tables and _holds_data(kinds, above, rows[skip])
        table.dropped.append((np.array(notes, np.intp), "above the data", lost))
        table.title = next(filter(_is_title, reversed(table.preamble[-3:])), "")
        tables += _sections(table, kinds)
        done = tables[-1].rows[-1] + 1 if tables else done
    if not tables:
        raise SymfpError(f"{grid.place(heads[-1][0])}: there are no rows of data below the header.")
    for table in tables:
        table.among_others = len(tables) > 1
    return tables


def _continues_header(kinds: _Rows, row: int) -> bool:
    if kinds.text[row] and re.match(r"[-+]?[.,]?\d", kinds.grid.words[kinds.first[row]]):
        return not re.fullmatch(r"[-+\d.,eE\s]+", kinds.grid.text(row))  # else misread numbers
    return bool(kinds.text[row]) or is_units_row(kinds.grid, row)


def _is_title(text: str) -> bool:
    return len(text) < 80 and bool(mode_in(text) or _SPECIMEN.match(text))


def _holds_data(kinds: _Rows, rows: Index, like: int) -> bool:
    """Whether a preamble has rows that look like those of the table."""
    alike = (kinds.numbers[rows] >= max(2, kinds.numbers[like])) & ~kinds.comment[rows]
    return bool((alike & (kinds.words[rows] <= kinds.words[like])).any())


def _named_heads(kinds: _Rows, filled: Index, options: Options) -> list[tuple[int, bool]]:
    """The rows whose cells name a deformation and a load."""
    words = kinds.words[filled]
    # A header may hold a number too, such as that of the specimen.
    mixed = (words > kinds.numbers[filled]) & (words >= 2) & (words != np.roll(words, -1))
    mixed[:1] |= words[:1] >= 2
    mixed[:-1] |= (words[:-1] >= 2) & kinds.text[filled[1:]]
    heads: list[tuple[int, int]] = []
    for row in filled[kinds.text[filled] | mixed][:MAX_TEXT_ROWS]:
        if score := name_row_score(kinds.grid, row, options):
            if heads and not kinds.data[heads[-1][0] + 1 : row].any():
                row, score = max(heads.pop(), (row, score), key=lambda head: head[::-1])
            heads.append((row, score))
    return [(row, True) for row, _ in heads]


def _heads_by_shape(kinds: _Rows, filled: Index) -> list[tuple[int, bool]]:
    """Where no heading is known: the text above the longest run of numbers, or its first row."""
    grid, data = kinds.grid, np.flatnonzero(kinds.data)
    breaks = kinds.text & ~kinds.comment & (kinds.words > 1)
    section = np.cumsum(breaks)[data]
    run = data[section == np.bincount(section).argmax()]
    clean = run[~kinds.labelled(run)]
    start = next((row for row in clean[:3] if not is_units_row(grid, row)), run[0])
    columns = np.flatnonzero([codes[start] < BLANK for codes in grid.codes])
    head = None
    for row in filled[filled < start][:-4:-1]:
        over = sum(grid.codes[column][row] > BLANK for column in columns)
        if not is_units_row(grid, row) and over < min(2, len(columns)):
            break
        head = row
        if not is_units_row(grid, row):
            break
    if head is None or (len(columns) == 1 and not parse_heading(grid.cell(head, columns[0]))):
        return [(start, False)]
    same = np.flatnonzero((kinds.first == kinds.first[head]) & (kinds.words == kinds.words[head]))
    return [(row, True) for row in same[:MAX_TEXT_ROWS] if grid.cells(row) == grid.cells(head)]


def _sections(table: Table, kinds: _Rows) -> list[Table]:
    """Take the notes out of a table's rows, and split it where a title starts another test."""
    grid, rows = table.grid, table.rows
    tidy = any(h and h.quantity == "mode" for h in map(parse_heading, table.header.names))
    labelled = kinds.labelled(rows)
    summary = kinds.summary[rows] & kinds.data[rows]
    summary &= labelled | (kinds.words[rows] < kinds.words[rows[0]])
    plain = np.flatnonzero(kinds.data[rows] & ~labelled & ~summary)
    if not len(plain):
        return [table]  # its cells will be reported one by one
    end = plain[-1] + 1
    # A word just below the last row is a damaged row, unless it reads like a note.
    while end < len(rows) and rows[end] == rows[end - 1] + 1 and not summary[end]:
        word = grid.words[kinds.first[rows[end]]]
        if kinds.comment[rows[end]] or (
            kinds.words[rows[end]]
            and not word[:1].isdigit()
            and (kinds.text[rows[end]] or re.search(r"[\s:=]", word))
        ):
            break
        end += 1

    keep, starts = ~summary[:end], {0: table.title}
    dropped = [(rows[:end][summary[:end]], "a summary of other rows", True)]
    for k in np.flatnonzero(kinds.text[rows[:end]]).tolist():
        row, text = rows[k], grid.text(rows[k])
        apart = k > 0 and (rows[k - 1] < row - 1 or not keep[k - 1])
        if not tidy and _is_title(text):
            starts[k] = text
        elif kinds.comment[row]:
            dropped.append((rows[k : k + 1], "a comment", bool(kinds.numbers[row])))
        elif kinds.words[row] > 1 and apart and not (tidy and kinds.words[rows[end - 1]] > 1):
            dropped.append((rows[k:end], "another table, with unknown headings", True))
            keep[k:] = False
            break
        elif text[0].isdigit() or (kinds.words[row] > 1 and not is_units_row(grid, row)):
            continue  # a damaged row
        else:
            dropped.append((rows[k : k + 1], f"{quoted(text)} is not data", True))
        keep[k] = False
    tail = rows[end:]
    doubtful = kinds.data[tail] | (kinds.first[tail] == kinds.first[rows[end - 1]])
    dropped.append((tail[doubtful & (tail < rows[end - 1] + 2)], "not part of the table", True))
    dropped.append((tail[~doubtful | (tail >= rows[end - 1] + 2)], "below the data", False))

    sections = []
    for (start, title), stop in zip(starts.items(), [*list(starts)[1:], end], strict=True):
        if keep[start:stop].any():
            part = rows[start:stop][keep[start:stop]]
            sections.append(replace(table, rows=part, title=title, dropped=[]))
    if sections:
        sections[0].dropped = table.dropped
        sections[-1].dropped += [entry for entry in dropped if len(entry[0])]
    return sections
