"""Tell rows of data from rows of text, comments and summaries."""

import re

import numpy as np

from symfp.data.headings import parse_heading
from symfp.data.modes import mode_in
from symfp.data.sheets.cells import MISSING, NOT_A_NUMBER
from symfp.data.sheets.grid import BLANK, Grid, Index

_COMMENT = re.compile(r"#(?!\d+(?![.,]?\d)|[A-Z/0]+[!?]$|N/A$)|//")  # but "#2" names a specimen
_SUMMARY = re.compile(
    r"((sub|grand )?total|sum|mean|average|avg|median|(max|min)(imum)?|std|sd|stdev|count)\W*", re.I
)


class RowKinds:
    """What kind of cells each row of a grid holds."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        # Times of day can make a million words, so each pattern is tried only where it may match.
        kinds = np.zeros((len(grid.words), 5), bool)
        for code, word in enumerate(grid.words):
            if word and not word[0].isdigit():
                gap = MISSING.fullmatch(word) or NOT_A_NUMBER.fullmatch(word)
                matches = gap, _COMMENT.match(word), _SUMMARY.fullmatch(word), not gap
                rule = word[:3] in ("---", "===", "___", ":--") and not word.strip("-=_: ")
                kinds[code] = [*map(bool, matches), rule]
        absent, comment, summary, self._is_label, ruled = kinds.T
        absent[BLANK] = True
        size = len(grid.lines)
        self.numbers, self.words = np.zeros(size, np.int16), np.zeros(size, np.int16)
        self.first, self.first_column = np.zeros(size, np.int32), np.zeros(size, np.int16)
        self.summary = np.zeros(size, bool)
        for column, codes in reversed(list(enumerate(grid.codes))):
            self.numbers += codes < BLANK
            self.words += ~absent[np.maximum(codes, BLANK)]
            self.summary |= summary[np.maximum(codes, BLANK)]
            filled = codes != BLANK
            self.first[filled], self.first_column[filled] = codes[filled], column
        self.filled = self.first != BLANK
        np.maximum(self.first, BLANK, out=self.first)
        self.comment = comment[self.first]
        self.summary &= summary[self.first] | ~np.roll(self.filled, 1)  # else a remark on a row
        self.filled &= ~ruled[self.first] | (self.numbers > 0)
        self.text = ((self.numbers == 0) & (self.words > 0)) | self.comment
        self.data = (self.numbers > 0) & ~self.comment

    def claim_tidy_rows(self, head: int, rows: Index) -> bool:
        """If `head` has a mode column, count the rows that name a mode as data, numbers or not."""
        for codes, name in zip(self.grid.codes, self.grid.cells(head), strict=True):
            if (heading := parse_heading(name)) and heading.quantity == "mode":
                for row in rows[self.text[rows] & ~self.comment[rows] & (self.words[rows] > 1)]:
                    word = self.grid.words[max(codes[row], BLANK)]
                    if len(word.split()) < 3 and mode_in(word):
                        self.text[row], self.data[row] = False, True
                return True
        return False

    def labelled(self, rows: Index) -> np.ndarray:
        """Which of `rows` start with a word in a column of numbers, as 'Width, 6' does."""
        labelled = self._is_label[self.first[rows]]
        # Each such column once. np.unique would import numpy.ma at start-up.
        for column in np.flatnonzero(np.bincount(self.first_column[rows[labelled]])):
            codes = self.grid.codes[column][rows]
            # The last rows of a short table may be mostly notes, and its first rows a preamble.
            if not (codes < BLANK).any() or 4 * (codes < BLANK).sum() < (codes > BLANK).sum():
                labelled &= self.first_column[rows] != column
        return labelled
