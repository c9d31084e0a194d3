"""Text whose columns are set apart by spaces, which headings and empty cells also hold."""

import re
from collections import Counter
from collections.abc import Callable

from symfp.data.headings import parse_heading
from symfp.data.sheets.cells import MISSING, NOT_A_NUMBER, is_number
from symfp.data.units import unit_named

_TOKEN = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_COMMENT = re.compile(r"\s*(#+(?!\d)|//|%(?=\s))")


def space_splitter(sample: list[str]) -> Callable[[str], list[str]]:
    """A function that splits any line of the file that starts with `sample`."""
    sample = sample[:400]
    numeric = [k for k, line in enumerate(sample) if _is_data(line)]
    if not numeric:
        return lambda line: [line.strip()]
    counts = Counter(len(_tokens(sample[k])) for k in numeric)
    usual = counts.most_common(1)[0][0]
    count = max(n for n, times in counts.items() if times > 1 or n == usual)
    first = next(k for k in numeric if len(_tokens(sample[k])) in (usual, count))
    header = next((line for line in reversed(sample[:first]) if line.strip()), "")

    names = header.split(" ")
    body = [sample[k] for k in numeric if k >= first]
    regular = all(line.count(" ") == len(names) - 1 for line in body)
    if all(names) and regular and min(counts) < len(names) and all(map(parse_heading, names)):
        return lambda line: _unquoted(line.rstrip("\n").split(" "))  # a space for each cell

    # Where a row has empty cells, the position of the others tells their columns.
    ruler = next(line for line in body if len(_tokens(line)) == count)
    if len(header.split()) > count and all(map(parse_heading, header.split())):
        ruler, count = header, len(header.split())
    spans = [match.span() for match in _TOKEN.finditer(ruler)] if "  " in ruler.strip() else []

    def split(line: str) -> list[str]:
        tokens = _tokens(line) if '"' in line else line.split()
        if len(tokens) == count and tokens[0][0] not in "#%/":
            return tokens
        if _is_data(line):
            return _by_position(line, spans) or tokens
        return split_headings(line, count)

    return split


def _unquoted(tokens: list[str]) -> list[str]:
    return [token.strip('"') for token in tokens]


def _tokens(line: str) -> list[str]:
    return _unquoted(_TOKEN.findall(line))


def _is_data(line: str) -> bool:
    tokens = _tokens(line)
    if not tokens or _COMMENT.match(line) or re.search(r"[^\W\d]:|=", line):
        return False
    numbers = sum(map(is_number, tokens))
    gaps = sum(bool(MISSING.fullmatch(t) or NOT_A_NUMBER.fullmatch(t)) for t in tokens)
    return numbers > 0 and (is_number(tokens[0]) or 3 * (numbers + gaps) >= len(tokens) > 2)


def _by_position(line: str, spans: list[tuple[int, int]]) -> list[str] | None:
    cells = [""] * len(spans)
    for match in _TOKEN.finditer(line):
        under = [k for k, (a, b) in enumerate(spans) if a < match.end() and match.start() < b]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = match[0].strip('"')
    return cells


def split_headings(line: str, count: int) -> list[str]:
    """A line of text as `count` headings if it can be, or else as one cell."""
    comment = _COMMENT.match(line)
    text = line[comment.end() :] if comment else line
    for cells in (_tokens(text), _PHRASE.findall(text), text.split(","), _phrases(text)):
        if len(cells) == count:
            return ["#" * bool(comment) + cells[0], *cells[1:]]
    return [line.strip()]


def _phrases(text: str) -> list[str]:
    """Join 'True' to the 'stress' after it, and '(MPa)' to the 'stress' before it."""
    phrases: list[str] = []
    complete = True
    for token in re.findall(r"\([^)]*\)|\[[^\]]*\]|[^\s(\[]+", text[:2000]):
        trailing = (
            token[0] in "([" or unit_named(token) or token.lower() in ("ratio", "x", "y", "2")
        )
        if phrases and (trailing or not complete):
            phrases[-1] += f" {token}"
        else:
            phrases.append(token)
        complete = bool(trailing or token.lower() == "time" or parse_heading(phrases[-1]))
    return phrases
