"""The same numbers in every container."""

import io
import re
import time
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from data.lab import (
    HEADER,
    RUBBER,
    STRESS,
    STRETCH,
    TIDY,
    assert_rubber,
    assert_uniaxial,
    read,
    refusal,
    save,
    table,
)

from symfp import SymfpError, read_data
from symfp.data.sheets import grid, workbook

CURVE = table(HEADER, STRETCH, STRESS)
BODY = table("", STRETCH, STRESS)
SEMICOLONS = TIDY.replace(",", ";")
FRAME = pd.read_csv(io.StringIO(TIDY))

TIDY_FORMS = {
    "tabs": TIDY.replace(",", "\t"),
    "bars": TIDY.replace(",", "|"),
    "one space a cell": TIDY.replace(",", " "),
    "aligned with NaN": FRAME.to_string(index=False),
    "aligned with gaps": FRAME.to_string(index=False, na_rep=""),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "tabs and decimal commas": TIDY.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', TIDY),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', TIDY),
    "padded": TIDY.replace(",", " , "),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "CRLF": TIDY.replace("\n", "\r\n"),
    "CR": TIDY.replace("\n", "\r"),
    "doubled line ends": TIDY.replace("\n", "\r\r\n"),
    "upper case": TIDY.upper(),
    "Greek": TIDY.replace("lambda1", "λ₁").replace("lambda2", "𝜆_2").replace("gamma", "γ"),
    "commented header": "# Treloar, 1944\n# " + TIDY,
    "preamble": "Rubber, 8 % sulphur\nTemperature,20,C\nDate,2024-03-01\n\n" + TIDY,
    "units row": TIDY.replace("P12\n", "P12\n,,-,-,-,MPa,MPa,MPa\n"),
    "empty rows": TIDY.replace("ET,equibiaxial,1.00", "\n,,,,,,,\nET,equibiaxial,1.00"),
    "repeated header": TIDY.replace(
        "ET,equibiaxial,1.00", TIDY.split()[0] + "\nET,equibiaxial,1.00"
    ),
    "page break": TIDY.replace("UT,uniaxial,7.25", TIDY.split()[0] + "\nUT,uniaxial,7.25"),
    "notes": TIDY + "\nNotes: digitised, see page 3\nEnd of file\n\x1a",
    "no trailing cells": TIDY.replace(",,\n", "\n"),
    "NA for blanks": FRAME.to_csv(index=False, na_rep="NA"),
    "NaN for blanks": FRAME.to_csv(index=False, na_rep="NaN"),
    "zeros for blanks": FRAME.fillna({"gamma": 0, "P12": 0}).to_csv(index=False),
    "index column": FRAME.to_csv(),
    "columns reversed": FRAME.iloc[:, ::-1].to_csv(index=False),
    "names only once": re.sub(r"(?m)^\w\w,\w+,(?!1\.00)", ",,", TIDY),
    "modes in words": TIDY.replace("pure_shear", "Planar tension").replace("equib", "Equi-b"),
    "no mode column": FRAME.drop(columns="mode").to_csv(index=False),
    "no test column": FRAME.drop(columns="test").to_csv(index=False),
}
CURVE_FORMS = {
    "spaces": CURVE.replace(",", " "),
    "wide spaces": CURVE.replace(",", "    "),
    "spaces and decimal commas": CURVE.replace(",", "  ").replace(".", ","),
    "aligned by tabs": CURVE.replace(",", "\t\t").replace("Stretch\t", "Stretch"),
    "savetxt": "# stretch nominal_stress\n" + BODY.replace(",", " "),
    "MATLAB comment": "% stretch P\n" + BODY.replace(",", " "),
    "units row with spaces": "Stretch Eng. stress\n[-] [MPa]\n" + BODY.replace(",", " "),
    "two-row names": ",Nominal\nStretch,stress\n(1),(MPa)\n" + BODY,
    "unit 1": "Stretch,Nominal stress\n1,MPa\n" + BODY,
    "line break in a heading": 'Stretch,"Nominal stress\n(MPa)"\n' + BODY,
    "title like a header": "Stress, strain\n\n" + CURVE,
    "comment below the header": HEADER + "\n# first run, 2 mm/s\n" + BODY,
    "results above": "Specimen,Maximum load,Strain at break\n1,20.5,6.25\n\n" + CURVE,
    "results below": CURVE + "\nModulus,1.2\nOperator,AB\n",
    "units in cells": "Stretch,Nominal stress\n" + BODY.replace("\n", " MPa\n"),
    "Fortran exponents": HEADER + "\n" + BODY.replace("\n", "D+00\n"),
    "inline comment": CURVE.replace("0.519", "0.519 # slipped?"),
    "ruled": CURVE.replace("\n", "\n-------,------\n", 1),
    "comment with spaces above commas": "# stretch nominal_stress\n" + BODY,
    "lone comment sign": "#\tstretch\tP\n" + BODY.replace(",", "\t"),
    "units above the names": table("%,MPa\nNominal strain,P", 100 * (STRETCH - 1), STRESS),
    "measure below the name": table("Stretch,Stress\n,true", STRETCH, STRESS * STRETCH),
    "measure above the names": table("True,\nstrain,stress", np.log(STRETCH), STRESS * STRETCH),
    "remarks": CURVE.replace("0.519\n", "0.519,slipped?\n"),
}


@pytest.mark.parametrize("form", TIDY_FORMS)
def test_tidy_table(form):
    data = read(TIDY_FORMS[form], "rubber.txt")
    assert_rubber(data)
    assert data.warnings == []


@pytest.mark.parametrize("form", CURVE_FORMS)
def test_one_curve(form):
    data = read(CURVE_FORMS[form])
    assert_uniaxial(data)
    assert data.warnings == []


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1253", "shift_jis", "gb18030"],
)
def test_greek_headings_in_any_encoding(encoding):
    assert_uniaxial(read_data(save("uniaxial.csv", "λ,σ_eng (MPa)\r\n" + BODY, encoding)))


@pytest.mark.parametrize("encoding", ["cp1252", "latin-1", "cp850"])
def test_superscript_in_a_code_page(encoding):
    text = "Stretch,Nominal stress (N/mm²)\n" + BODY
    assert read_data(save("uniaxial.csv", text, encoding)).unit == "N/mm²"


def test_encoding_option():
    path = save("rubber.csv", TIDY.replace("UT", "próbka ż"), "iso8859_2")
    assert read_data(path, encoding="iso8859_2").experiments[0].name == "próbka ż"
    with pytest.raises(SymfpError, match=r"rubber.csv:2: .*--encoding"):
        read_data(path, encoding="utf-8")


@pytest.mark.parametrize("cells", [("1,5", "1.234,5"), ("1.5", "1,234.5"), ("1,5", "1\xa0234,5")])
def test_thousands_marks(cells):
    data = read("Stretch;Nominal stress\n1;0\n{};{}\n".format(*cells))
    assert data.experiments[0].columns["P11"].tolist() == [0, 1234.5]


def test_a_comma_that_may_mark_thousands_is_settled_by_an_option():
    text = "Stretch\tNominal stress\n1\t0\n2\t1,250\n"
    assert re.match(r"uniaxial.csv:3: .*--decimal", refusal(text))
    assert read(text, decimal="comma").experiments[0].columns["P11"][1] == 1.25
    assert read(text, decimal="point").experiments[0].columns["P11"][1] == 1250


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (SEMICOLONS.replace(".", ",").replace("1,060", "1.060"), 8),  # not 1060
        (CURVE.replace(".", ","), 3),  # commas for both jobs
        (CURVE.replace("1.89", "1,89"), 5),
        (CURVE.replace("1.89", '"1.89'), 5),
        ("lambda P lambda P\n1 0 1 0\n2 1 2 1\n3 2\n", 4),
    ],
)
def test_cells_that_may_have_slipped_are_refused(text, line):
    assert refusal(text).startswith(f"uniaxial.csv:{line}: ")


def save_book(name, sheets):
    if name.endswith(".xls"):
        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for (r, c), cell in np.ndenumerate(np.array(rows, object)):
                sheet.write(r, c, cell)
        book.save(name)
        return name
    with pd.ExcelWriter(name) as writer:
        for title, rows in sheets.items():
            place = {"startrow": 2, "startcol": 1, "header": False, "index": False}
            pd.DataFrame(rows).to_excel(writer, sheet_name=title, **place)
    return name


def sheet_of(mode):
    return [HEADER.split(","), *RUBBER[mode].T.tolist()]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_sheet_for_each_test(suffix):
    titles = {"Tension": "uniaxial", "Biaxial": "equibiaxial", "Planar": "pure_shear"}
    sheets = {"Notes": [["Batch", 7]]} | {title: sheet_of(mode) for title, mode in titles.items()}
    path = save_book(f"rubber.{suffix}", sheets)
    data = read_data(path)
    assert_rubber(data)
    assert (data.unit, data.warnings) == ("MPa", [])
    assert_rubber(read_data(path, sheet="planar"), ["pure_shear"])
    with pytest.raises(SymfpError, match="Did you mean 'Planar'"):
        read_data(path, sheet="Plannar")


def test_mode_option_settles_only_the_sheet_that_is_open():
    path = save_book("a.xlsx", {"Tension": sheet_of("uniaxial"), "Shear": sheet_of("pure_shear")})
    with pytest.raises(SymfpError, match=r"sheet 'Shear', row 3: .*--mode pure_shear"):
        read_data(path)
    assert_rubber(read_data(path, mode="pure_shear"), ["uniaxial", "pure_shear"])


def test_a_sheet_of_numbers_that_is_passed_over_is_announced():
    other = [["a", "b"], *RUBBER["pure_shear"].T.tolist()]
    data = read_data(save_book("a.xlsx", {"Uniaxial": sheet_of("uniaxial"), "Other": other}))
    assert "'Other' is not read" in data.warnings[0]


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_cells_formatted_as_percent_hold_ratios(suffix):
    rows = [("Nominal strain (%)", "P"), *zip(STRETCH - 1, STRESS, strict=True)]
    book = openpyxl.Workbook() if suffix == "xlsx" else xlwt.Workbook()
    sheet = book.active if suffix == "xlsx" else book.add_sheet("a")
    percent = xlwt.easyxf(num_format_str="0%")
    for k, (strain, stress) in enumerate(rows):
        if suffix == "xlsx":
            sheet.append([strain, stress])
            sheet.cell(k + 1, 1).number_format = "0%"
        else:
            sheet.write(k, 0, strain, percent)
            sheet.write(k, 1, stress)
    book.save(f"uniaxial.{suffix}")
    with pytest.raises(SymfpError, match=r"1=strain\[-\]"):
        read_data(f"uniaxial.{suffix}")
    assert_uniaxial(read_data(f"uniaxial.{suffix}", columns="1=strain[-]"))


def test_text_with_the_suffix_of_a_workbook():
    assert_uniaxial(read(CURVE.replace(",", "\t"), "uniaxial.xls"))


def test_oversize_input_is_refused_quickly(monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["BXA1000000"] = 1, 2
    book.save("sparse.xlsx")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile("packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2_000_000))
    save("long.csv", "\n" * (grid.MAX_ROWS + 1))
    save("wide.csv", "1," * 3000)
    save("line.csv", "1" * 1_000_000)
    for name in ("sparse.xlsx", "packed.xlsx", "long.csv", "wide.csv", "line.csv"):
        start = time.process_time()
        with pytest.raises(SymfpError, match=f"{name}.*the limit of"):
            read_data(name)
        assert time.process_time() - start < 2


def test_rows_keep_their_lines_beyond_the_first_chunk():
    stretch = np.linspace(1, 3, 3 * grid.CHUNK_ROWS)
    text = table(HEADER, stretch, stretch - 1)
    np.testing.assert_allclose(read(text).experiments[0].columns["lambda1"], stretch)
    lines = text.splitlines()
    lines[9999] = "2.5,oops"
    assert refusal("\n".join(lines)).startswith("uniaxial.csv:10000: 'oops'")
