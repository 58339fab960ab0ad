"""Text stays text in every format, and maths fits the page."""

import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from inventory_sym._report.document import (
    Display,
    DisplayedFormula,
    Document,
    Link,
    ListItem,
    Maths,
    Strong,
    bullets,
    heading,
    line,
    paragraph,
    table,
)
from inventory_sym._report.render.formats import render
from inventory_sym._report.render.markdown import FORMULA_ALLOWANCE, PAGE_ALLOWANCE
from inventory_sym._syntax.parse import Known, parse_formula

AWKWARD = [
    r"\input{notes} \end{document} ^^5cpar",
    "<script>alert(1)</script> &amp; <!-- x",
    "a | b 50% $x$ $`y`$ #1 ~z~ ^",
    "`code` ```math **bold** _it_ [link](x) ![i](y)",
    "two\nlines\r\n\n# and a heading",
    "1. not a list",
    "- nor this",
    "---",
    "[3pt] *",
    "<< 7*7 >> <% raw %> {{ x }}",
]
NAMES = Known(frozenset({"a", "b", "t1", "theta"}), frozenset())


def maths(text):
    return Maths(parse_formula(text, NAMES))


def everywhere(text):
    """A document that holds `text` in nine places."""
    blocks = (
        heading(1, text),
        *paragraph(text),
        *paragraph("a ", Strong(text), " b ", Link(text, "#top")),
        *bullets([ListItem(line(text), (line(text),))]),
        *table([text, "b"], [[text, "c"]]),
    )
    return Document(text, blocks)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data if self.lasttag != "style" else ""


def from_markdown(document):
    return Page(MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(render(document, "markdown")))


def from_html(document):
    return Page(render(document, "html", standalone=False))


@pytest.mark.parametrize("read", [from_markdown, from_html])
@pytest.mark.parametrize("text", AWKWARD)
def test_text_stays_text(text, read):
    page, plain = read(everywhere(text)), read(everywhere("x"))
    assert [tag for tag in page.tags if tag != "span"] == plain.tags
    assert page.text.count(" ".join(text.split())) == 9


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text("ab1 \n\\`*_[]()<>&#|!$~+-=.:{}", min_size=1, max_size=8).filter(str.strip))
def test_no_text_changes_the_structure_of_markdown(text):
    assert [tag for tag in from_markdown(everywhere(text)).tags if tag != "span"] == from_markdown(everywhere("x")).tags


def test_dollar_signs_open_no_maths_on_github():
    assert "$" not in render(everywhere("$a$ and $`b`$"), "markdown").replace("<span>$</span>", "")


def test_a_bar_in_maths_does_not_end_a_cell():
    page = from_markdown(Document("", tuple(table(["f", "g"], [[maths("abs(a - b)"), "kept"]]))))
    assert "kept" in page.text


def test_control_characters_never_reach_a_terminal():
    assert render(Document("a\x1b[2Jb\x07\u202ec", ()), "text") == "a[2Jbc\n======\n"


def test_latex_sets_any_text(tmp_path, typeset):
    texts = [*AWKWARD, "Çağrı Łódź Müller θ ≤ μ₁ 在庫 😀 a\u0301 ﬁ \x00\x1b", "W" * 150, "在" * 30, "x/" * 90]
    blocks = tuple(block for text in texts for block in everywhere(text).blocks)
    (tmp_path / "text.tex").write_text(render(Document(" ".join(texts), blocks), "latex"), encoding="ascii")
    pdf = typeset(tmp_path / "text.tex")
    if shutil.which("pdftotext"):
        shown = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True).stdout
        assert r"\input{notes}" in shown
        assert "50% $x$" in shown


def test_wide_and_long_tables_and_formulas_fit_the_page(tmp_path, typeset):
    long = maths(" + ".join(f"{k}*a*t1^{k}*theta/(b + {k})" for k in range(2, 150)))
    rows = [[str(i), *[Strong("-1234567.891", "wrong")] * 14] for i in range(90)]
    blocks = (
        *table(["Row", *(f"column {i}" for i in range(14))], rows, numeric=range(15)),
        *table(["Eq.", "Gives", "Remarks"], [["1", maths(" + ".join(["a*t1^2/b"] * 30)), "word " * 90]]),
        *paragraph("It gives ", long, "."),
        Display((DisplayedFormula(long, "Difference", ((3,), (4,)), "wrong"),)),
    )
    (tmp_path / "wide.tex").write_text(latex := render(Document("Wide", blocks), "latex"))
    typeset(tmp_path / "wide.tex")
    assert all(latex.count(f"column {i} ") == 1 for i in range(14))


def test_markdown_keeps_within_what_github_typesets():
    formula = maths(" + ".join(f"a^(b + {k})/(t1 + {k})" for k in range(40)))
    blocks = [Display((DisplayedFormula(formula),)) for _ in range(40)]
    markdown = render(Document("Long", (*blocks, *paragraph("Last ", maths("a/(b/2)"), " ", maths("t1")))), "markdown")
    costs = [1 + "".join(found).count("{") for found in re.findall(r"(?s)```math\n(.*?)```|\$`(.*?)`\$", markdown)]
    assert PAGE_ALLOWANCE - 100 < sum(costs) <= PAGE_ALLOWANCE
    assert max(costs) <= FORMULA_ALLOWANCE
    assert markdown.count("```math") + markdown.count("```text") == 40
    assert markdown.count("GitHub typesets only so much") == 1
    assert markdown.endswith("Last $`{a \\over {b \\over 2}}`$ *t*<sub>1</sub>\n")


def test_html_typesets_and_highlights_maths():
    display = Display((DisplayedFormula(maths("a + b/3"), "Printed", ((1, 1),), "wrong"),))
    html = render(Document("T", (display,)), "html")
    assert re.search(r"<mfrac>.*<menclose[^>]*>(<mrow>)*<mn>3</mn>", html)
