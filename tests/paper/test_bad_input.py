"""Each fault in a paper file is refused with the file, the entry and the cause."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inventory_sym
from inventory_sym._core.errors import InputError
from inventory_sym._paper.load import load_paper, read_paper

TEMPLATE = (Path(inventory_sym.__file__).parent / "_paper" / "template.toml").read_text(encoding="utf-8")
S = 'S = "I(0)"'
HELD = '"D*(t1^2/2 + theta*t1^3/6)"'
DOUBLING = "".join(f'\nx{n + 1} = "x{n} + x{n}"' for n in range(60))
COMPOSING = "".join(f'\n"f{n + 1}(x)" = "f{n}(f{n}(x))"' for n in range(40))
CHAIN = "".join(f'\nx{n + 1} = "x{n}"' for n in range(900))

FAULTS = [
    ("format = 1", "format = 2\nnovelty = 1", "format 2 is newer"),
    ("format = 1", "", "begin the file with format = 1"),
    ("title =", "titel =", 'unknown key "titel"; did you mean "title"'),
    ("minimize =", "minimise =", 'model "main": unknown key "minimise"; did you mean "minimize"'),
    ('from = "t1"', 'form = "t1"', 'phase 2: unknown key "form"; did you mean "from"'),
    ("range = [0, 1]", "rang = [0, 1]", 'symbols: theta: unknown key "rang"'),
    ("[[example]]", "[example]", r"\[\[example\]\]"),
    (HELD, '"D*thetta"', 'equation "5": printed: unknown name "thetta"; did you mean "theta"'),
    (HELD, '"d*t1"', 'did you mean "D"'),
    (HELD, '"expp(t1)"', 'did you mean "exp"'),
    (HELD, '"I(t1, T)"', "takes 1 argument, not 2"),
    (HELD, '"D(t1)"', r"D\*\("),
    (HELD, '"$S(t_1)$"', "takes no arguments"),
    (HELD, '"I*t1"', "is a function"),
    (HELD, '"diff(cost, S)"', "cannot differentiate by"),
    (HELD, '"9^9^9^9"', "exponent|digits"),
    (HELD, '"' + "(" * 50_000 + '"', "bracket|nested"),
    (HELD, "\"__import__('os')\"", 'equation "5": printed'),
    (HELD, r'"$\theta t_1$"', "single quotes"),
    (HELD, r'"$\alpha t_1$"', "single quotes"),
    (HELD, "[" * 50_000, "nested too deeply"),
    (S, 'S = "cost"', "circular definition: (S -> cost -> S|cost -> S -> cost)"),
    (S, 'S = "I(t)"', r'define: S: .*"S\(t\)"'),
    (S, S + '\nx = "9^9"\ny = "9^x"', "define: y: .*exponent"),
    (S, S + '\nx0 = "T"' + DOUBLING, "written out"),
    (S, S + '\n"f0(x)" = "x*x"' + COMPOSING, "written out|digits"),
    (S, S + '\nx0 = "T"' + CHAIN, "written out"),
    (S, S + '\nR(t) = "D"', "in quotes"),
    (S, S + '\nT = "1"', 'decisions: "T" is defined'),
    ('T = "cycle length"', 'T = "x"\nt_1 = "y"', '"t1" and "t_1" are one name'),
    ('T = "cycle length"', 'T = "x"\nt = "time"', "t is the time"),
    ('T = "cycle length"', 'T = "x"\n"a b" = "y"', "cannot be a name"),
    ('from = "t1"', 'from = "t1/2"', "phase 2: a gap .* starts at t1/2, .* ends at t1"),
    ('to = "T"', 'to = "t1"', "starts and ends at t1"),
    ('to = "T"', 'to = "t"', "phase 2: to: .*time t"),
    ("I'(t) = -D", "I(t) = -D", "differentiates no stock"),
    ("I'(t) = -D", "J'(t) = -D", "too few conditions: none fixes the stock J"),
    ('["I(t1) = 0"]', "[]", "too few conditions"),
    ('["I(t1) = 0"]', '["I(t1) >= 0"]', "put inequalities in `assume`"),
    ('minimize = "cost"', 'minimize = "cost"\nmaximize = "cost"', "one of the keys"),
    ('name = "main"', 'name = "main"\nextends = "main"', "extends: circular"),
    ('name = "main"', 'name = "main"\nextends = "mian"', 'unknown model "mian"'),
    ('["t1", "T"]', '["t1", "TT"]', 'decisions: unknown symbol "TT"'),
    ('label = "5"', 'label = "4"', 'equation "4": .*label of its own'),
    ('label = "5"', 'label = "5"\nuses = ["6"]', 'unknown earlier equation "6"'),
    ('label = "5"', 'label = "5"\nmodel = "other"', 'unknown model "other"'),
    ('label = "5"', 'label = "5"\norder = 1000', "order: .*0 to 20"),
    ('label = "5"', 'label = "5"\nunreadable = "x"', "one of the keys"),
    ('of = "held"', "", '"of" is missing'),
    ("theta = 0.05", "theta = 1.5", r"given: theta: 1.5 is out of the range \[0, 1\]"),
    ("theta = 0.05", "theta = nan", "not a finite number"),
    ("theta = 0.05", "theta = 0,05", "decimals with a point"),
    ("theta = 0.05", "theta = 1e-999999999", "limits on a number"),
    ("theta = 0.05", "theta = " + "9" * 5000, "too large"),
    ("theta = 0.05", "theta = 0.05, T = 1", "given: T: this is a decision"),
    (", theta = 0.05", "", 'example "Example 1": no value for theta'),
    ("range = [0, 1]", "range = [1, 0]", "lower end"),
    ('"727.18"', '"727.l8"', 'table "Table 1": row 1: cost: cannot read "727.l8"'),
    ('"727.18"', '"727.18", "1"', "5 cells for 4 columns"),
    ('["A", "+50"', '["T", "+50"', '"T" is not a parameter'),
    ('"percent", ', '"change", ', 'one of "percent" and "value"'),
    ('example = "Example 1"', 'example = "Example 2"', 'did you mean "Example 1"'),
    ('example = "Example 1"', 'doubts = { 2 = "x" }', 'no row "2"'),
    ('parameter = "theta"', "", "go together"),
]


@pytest.mark.parametrize(("old", "new", "message"), FAULTS, ids=[message for _, _, message in FAULTS])
def test_fault(old, new, message):
    assert old in TEMPLATE
    with pytest.raises(InputError, match=f"(?s)^mine.toml: .*({message})"):
        read_paper(TEMPLATE.replace(old, new, 1), "mine.toml")


def test_a_draft_lists_all_that_is_left():
    with pytest.raises(InputError) as caught:
        read_paper(TEMPLATE.replace('of = "held"', 'of = "TODO"').replace('to = "T"', 'to = "TODO: the end"'))
    assert str(caught.value).splitlines() == [
        "paper: this is an unfinished draft, with 2 left to fill in:",
        '  model "main": phase 2: to: the end',
        '  equation "5": of',
    ]


@pytest.mark.parametrize("name", ["../table.csv", "link.csv"])
def test_a_table_stays_in_the_papers_folder(tmp_path, name):
    (tmp_path / "table.csv").write_text("parameter,value\nA,1\n")
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "link.csv").symlink_to(tmp_path / "table.csv")
    (tmp_path / "in" / "p.toml").write_text(f'{TEMPLATE}\n[[table]]\nlabel = "2"\ncsv = "{name}"\n')
    with pytest.raises(InputError, match="outside the paper's folder"):
        load_paper(tmp_path / "in" / "p.toml")


def test_a_misspelt_bundled_name():
    with pytest.raises(InputError, match='did you mean "singh-sahu"'):
        load_paper("sing-sahu")


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.integers(0, len(TEMPLATE)), st.integers(0, 12), st.text("\"'[]{}()=,.$\\%-01tIT \nθ", max_size=3))
def test_a_damaged_file_loads_or_is_refused_by_name(start, length, text):
    try:
        paper = read_paper(TEMPLATE[:start] + text + TEMPLATE[start + length :], "mine.toml")
    except InputError as error:
        assert str(error).startswith("mine.toml: ")
    else:
        assert paper.models
