"""Damaged files get a message with file and line, and never a traceback."""

import re
from pathlib import Path

import openpyxl
import pytest
from data.lab import (
    EXAMPLES,
    HEADER,
    STRESS,
    STRETCH,
    TIDY,
    assert_uniaxial,
    read,
    refusal,
    table,
)
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from symfp import SymfpError, read_data

CURVE = table(HEADER, STRETCH, STRESS)
QUICK = settings(
    max_examples=200,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("\n \n,,\n", 1, "nothing in it"),
        (HEADER, 1, "no rows of numbers"),
        ("\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1", 1, "neither text nor"),
        (CURVE.replace("0.519", "O.519"), 5, "not a number"),
        (CURVE.replace("1.89,0.519", "abc,def"), 5, "not a number"),
        (CURVE.replace("\n1,0\n", "\nabc,0\n"), 2, "not a number"),
        (CURVE.replace("7.25", "abc"), 15, "not a number"),
        (CURVE.replace("0.519", "NaN"), 5, "not a finite number"),
        (CURVE.replace("1.89,0.519", "nan,nan"), 5, "not a finite number"),
        (TIDY.replace("4.490", "1e999"), 15, "not a finite number"),
        (TIDY.replace("0.519", "#DIV/0!"), 5, "not a number"),
        (TIDY.replace("1.89", "0"), 5, "must be positive"),
        (table("Nominal strain,P", [0, 0.1, -1.2, 0.3], [0, 1, 2, 3]), 4, "must be positive"),
        (TIDY.replace("UT,uniaxial,1.89", "UT,unaxial,1.89"), 5, "Did you mean 'uniaxial'"),
        (TIDY + "X,uniaxial,1.5,,,0.3,,\n", 44, "only one point"),
        (table(HEADER, [2, 2], [1, 1]), 2, "only one point"),
        (table(HEADER, STRETCH, 0 * STRESS), 2, "zero in all rows"),
    ],
)
def test_message_names_line_and_cause(text, line, cause):
    message = refusal(text)
    assert message.startswith(f"uniaxial.csv:{line}: ")
    assert cause in message


@pytest.mark.parametrize("row", ["Mean,2.5", "# 2.5,0.7", "paused here", ",0.7"])
def test_a_row_that_is_left_out_among_the_data_is_announced(row):
    data = read(CURVE.replace("1.89,", f"{row}\n1.89,"))
    assert_uniaxial(data)
    assert data.warnings[0].startswith("uniaxial.csv:5: dropped line 5")


@pytest.mark.parametrize(
    "options",
    [
        {"length": -1},
        {"length": "3 kPa"},
        {"area": 1, "diameter": 1},
        {"trim": "3:2"},
        {"cycle": 0},
        {"unit": "mm"},
        {"mode": "shear"},
        {"encoding": "zlib"},
        {"columns": 3},
    ],
)
def test_bad_options(options):
    assert f"--{next(iter(options))}" in refusal(CURVE, **options)


SAMPLES = [
    TIDY,
    TIDY.replace(",", ";").replace(".", ","),
    (EXAMPLES / "skin.csv").read_text(),
    "Run 1\n" + table("True strain (%)  True stress (kPa)", STRETCH, STRESS, separator="  "),
    table(f"UT,,PS,\n{HEADER},{HEADER}", STRETCH, STRESS, STRETCH[:9], STRESS[:9]),
    "*UNIAXIAL TEST DATA\n" + table("", STRESS, STRETCH - 1),
]
SPLINTERS = [b"", *(bytes([c]) for c in b',;\t\n\r "#*-.%0e\0\xff'), b"nan", b"1e308", b"\nstress,"]


def reads_or_names_the_file(content, name):
    Path(name).write_bytes(content)
    try:
        data = read_data(name)
    except SymfpError as error:
        return str(error).startswith(name)
    return all(len(e) > 1 and e.stresses for e in data.experiments)


@seed(5)
@QUICK
@given(
    st.sampled_from(SAMPLES),
    st.lists(
        st.tuples(st.integers(0, 999), st.integers(0, 12), st.sampled_from(SPLINTERS)), max_size=5
    ),
)
def test_damaged_text(sample, edits):
    content = sample.encode()
    for position, length, splinter in edits:
        start = position * len(content) // 1000
        content = content[:start] + splinter + content[start + length :]
    assert reads_or_names_the_file(content, "uniaxial.csv")


@seed(6)
@QUICK
@given(st.integers(2, 43), st.sampled_from([2, 5]), st.text("abx?/_-. ", max_size=4))
def test_a_spoilt_cell_is_never_passed_over_in_silence(line, column, junk):
    rows = [row.split(",") for row in TIDY.splitlines()]
    rows[line - 1][column] = junk
    try:
        said = " ".join(read("\n".join(map(",".join, rows))).warnings)
    except SymfpError as error:
        said = str(error)
    assert re.search(rf"uniaxial.csv:{line}\b", said)


def test_damaged_workbooks():
    book = openpyxl.Workbook()
    for row in [HEADER.split(","), *zip(STRETCH, STRESS, strict=True)]:
        book.active.append(row)
    book.save("whole.xlsx")
    content = Path("whole.xlsx").read_bytes()
    for cut in range(10, len(content), 199):
        assert reads_or_names_the_file(content[:cut], "uniaxial.xlsx")
        assert reads_or_names_the_file(content[:cut] + b"\0" + content[cut + 1 :], "uniaxial.xlsx")
