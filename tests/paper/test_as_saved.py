"""Paper files, tables and numbers as people save and print them."""

from fractions import Fraction
from pathlib import Path

import pytest

import inventory_sym
from inventory_sym._core.errors import InputError
from inventory_sym._paper.load import load_paper
from inventory_sym._paper.numbers import read_printed
from inventory_sym._paper.spreadsheet import open_sheet

TEMPLATE = (Path(inventory_sym.__file__).parent / "_paper" / "template.toml").read_text(encoding="utf-8")


def loaded(tmp_path, text, encoding="utf-8"):
    (tmp_path / "p.toml").write_bytes(text.encode(encoding))
    return load_paper(tmp_path / "p.toml")


def sheet_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return open_sheet(tmp_path / "t.csv", {"A", "h"}.__contains__)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    text = TEMPLATE.replace("Steady demand", "Demande à café")
    assert loaded(tmp_path, text.replace("\n", end), encoding) == loaded(tmp_path, text)


def test_pasted_greek_minus_and_quotes(tmp_path):
    text = TEMPLATE.replace("[0, 1]", "[-1, 1]")
    pasted = text.replace("theta", "θ").replace("[-1, 1]", "[−1,\u00a01]").replace('"cycle length"', "“cycle length”")
    ours, theirs = loaded(tmp_path, text), loaded(tmp_path, pasted.replace(" - ", " − "))
    assert theirs.models["main"].symbols == ours.models["main"].symbols
    assert (theirs.equations, theirs.examples) == (ours.equations, ours.examples)


def test_greek_in_a_legacy_code_page_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match="may mean è or θ; save it as UTF-8"):
        loaded(tmp_path, TEMPLATE.replace("theta", "θ"), "cp1253")


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("+50", "50", "1"),
        ("0.32090", "0.3209", "1e-5"),
        ("1,234.5", "1234.5", "0.1"),
        ("1 234 567", "1234567", "1"),
        ("1,23,456.7", "123456.7", "0.1"),
        ("−3.7958e-6", "-3.7958e-6", "1e-10"),
        ("3.8×10^-6", "3.8e-6", "1e-7"),
        (r"$3.8 \times 10^{-6}$", "3.8e-6", "1e-7"),
        ("3.8 × 10⁻⁶", "3.8e-6", "1e-7"),
        (".5", "0.5", "0.1"),
        ("5%", "0.05", "0.01"),
    ],
)
def test_printed_numbers(text, value, unit):
    printed = read_printed(text, "here")
    assert (printed.value, printed.unit) == (Fraction(value), Fraction(unit))


@pytest.mark.parametrize("text", ["", "infeasible", "--", "N/A", "no solution (t1 < 0)"])
def test_words_are_no_number(text):
    assert read_printed(text, "here").value is None


@pytest.mark.parametrize("text", ["1.2.3", "12 34", "O.5", "1,23.4", "3.8×10-6", "#VALUE!", "####", "0.5*"])
def test_a_damaged_number_is_no_claim(text):
    with pytest.raises(InputError, match="here: cannot read"):
        read_printed(text, "here")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "item,A,h\nthé,1234.5,0.25\n",
        'item,A,h\r\nthé,"1,234.5",0.25\r\n',
        "item;A;h\rthé;1.234,5;0,25",
        "item\tA\th\nthé\t1234,5\t0,25\n",
        "sep=|\nitem|A|h\nthé|1234.5|0.25\n",
        "Costs, by item, in 2020, revised\n\nitem;A;h;;\n;;;;\nthé;1234,5;0,25;;\n\n",
        '"item" , "A" , "h"\n"thé", 1234.5 , 0.25\n',
        'item,A,h\nthé,"1234,5","0,25"\n',
    ],
)
def test_one_table_in_many_dialects(tmp_path, text, encoding):
    sheet = sheet_of(tmp_path, text, encoding)
    (row,) = sheet.rows()
    assert sheet.header == ("item", "A", "h")
    assert [row.cells[0], *(sheet.number(cell, "here") for cell in row.cells[1:])] == ["thé", 1234.5, 0.25]


@pytest.mark.parametrize(
    "text",
    [
        "A;h\n1.234;2\n",
        "A\th\n1,234\t2\n",
        'A,h\n"1,200",2\n"2,500",2\n"12,00",2\n',
        "A;h\n2.375;2\n1.250;2\n2,5;2\n",
        "A\th\n2,375\t2\n1,250\t2\n2.5\t2\n",
        pytest.param("A\th\n" + "1,234\t2\n" * 3000 + "1\t0,5\n" * 5, id="five slips"),
    ],
)
def test_an_ambiguous_mark_is_named(tmp_path, text):
    with pytest.raises(InputError, match="decimals or thousands"):
        sheet_of(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ('A,h\n2.375,2\n"2,5",2\n', 2.375),
        ('A,h\n2.375,2\n1.250,2\n3.125,2\n"2,5",2\n', 2.375),
        ("A;h\n2,375;2\n1,250;2\n2.5;2\n", 2.375),
        ("A;h\n2.375;0.5\n", 2.375),
        ('A,h\n"2,375",0.5\n"1,250",2\n', 2375),
        ("A;h\n2.375;0,5\n1.250;2,5\n", 2375),
    ],
)
def test_a_stray_cell_does_not_change_the_others(tmp_path, text, first):
    sheet = sheet_of(tmp_path, text)
    assert sheet.number(next(sheet.rows()).cells[0], "here") == first


def test_the_decimal_mark_may_show_late(tmp_path):
    assert sheet_of(tmp_path, "A\th\n" + "1,234\t2\n" * 3000 + "1\t0,5\n" * 300).decimal == ","


def test_one_column_with_decimal_commas(tmp_path):
    sheet = sheet_of(tmp_path, "h\n0,5\n")
    assert [sheet.number(row.cells[0], "here") for row in sheet.rows()] == [0.5]


def test_a_stray_quote_spoils_one_row(tmp_path):
    sheet = sheet_of(tmp_path, 'item,A\n"two\nlines",1\n"open,2\nnext,3\n')
    rows = [(row.line, row.cells) for row in sheet.rows()]
    assert rows == [(3, ["two\nlines", "1"]), (4, ["open,2"]), (5, ["next", "3"])]
