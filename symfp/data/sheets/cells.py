"""Numbers as people write them: decimal commas, thousands marks, Unicode signs, units."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from symfp.data.units import unit_named

NOT_A_NUMBER = re.compile(r"[-+]?(nan|inf|infinity|∞)", re.I)
MISSING = re.compile(r"-+|[–—.?]|#?n/?a|n\.a\.|null|none|<na>", re.I)

_EXPONENT = r"(?:[eEdD][-+]?\d{1,3})?"
_GAP = r"[ '’]"  # NFKC has turned no-break and thin spaces into plain ones
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?) ?([%‰°]|[^\W\d_][\w/^]{0,9})")


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:(?:[{other}]\d{{3}})+|(?:{_GAP}\d{{3}})+)|\d+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.A)


_OTHER = {".": ",", ",": "."}
_NUMBER = {mark: _number_pattern(mark, other) for mark, other in _OTHER.items()}


def _plain(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return text.strip().removeprefix("'")


def is_number(text: str) -> bool:
    """Whether `text` is a number with either decimal mark."""
    text = _plain(text)
    return bool(_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text))


@dataclass(frozen=True)
class Notation:
    """How a file writes its numbers."""

    mark: str = "."
    grouped: bool = False  # whether the other mark is known to separate thousands

    @cached_property
    def other(self) -> str:
        return _OTHER[self.mark]

    def parse(self, text: str) -> tuple[float, str] | None:
        """The finite number in a cell and the unit after it, or None if the cell is text."""
        text, unit = _plain(text.partition(" #")[0]), ""
        if not _NUMBER[self.mark].fullmatch(text):
            match = _WITH_UNIT.fullmatch(text)
            if not match or not _NUMBER[self.mark].fullmatch(match[1]):
                return None
            text, unit = match[1], "°" if match[2] in ("°", "deg") else unit_named(match[2]) or ""
            if not unit:
                return None
        if self.other in text and self.mark not in text and not self.grouped:
            return None  # 1,130 among decimal points may be a slip for 1.130
        digits = re.sub(rf"[{self.other} '’]", "", text).replace(",", ".")
        value = float(digits.lower().replace("d", "e"))
        return (value, unit) if math.isfinite(value) else None


def detect_notation(cells: Iterable[str], delimiter: str) -> Notation | str:
    """The notation that most cells prove; or a cell that can be read both ways, if none does."""
    proofs, grouped, doubtful = {".": 0, ",": 0}, set(), {}
    for cell in cells:
        text = _plain(cell)
        if match := _WITH_UNIT.fullmatch(text):
            text = match[1]
        if "," not in text and "." not in text:
            continue
        marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
        if len(marks) == 2:
            doubtful["," if "," in text else "."] = cell
        elif marks:
            proofs[marks[0]] += 1
            if _OTHER[marks[0]] in text:
                grouped.add(marks[0])
    if any(proofs.values()):
        mark = max(proofs, key=proofs.__getitem__)
        # Between commas, a comma in a cell was quoted by a program and is no slip.
        return Notation(mark, mark in grouped or (mark == "." and delimiter == ","))
    if "," not in doubtful:
        return Notation()
    return Notation(",") if delimiter == ";" and "." not in doubtful else doubtful[","]
