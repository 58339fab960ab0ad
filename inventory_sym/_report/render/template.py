"""Jinja2 templates in which every value is escaped for the format, unless a renderer has made it `Markup`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import jinja2
from markupsafe import Markup

from inventory_sym._core.files import MARKER
from inventory_sym._report.document import DisplayedFormula, Document
from inventory_sym._syntax.latex.typeset import to_latex_lines

_DISPLAY_WIDTH = 37.0
"""The ems that a line of a formula may fill beside its label, on A4 at 10 points and on GitHub."""


def formula_lines(formula: DisplayedFormula, opening: str, closing: str) -> list[str]:
    """The LaTeX of each line, with the highlighted parts between `opening` and `closing`."""
    return [latex.replace("«", opening).replace("»", closing) for latex in _broken(formula)]


@lru_cache(512)
def _broken(formula: DisplayedFormula) -> tuple[str, ...]:
    """Breaking lines is slow, and is the same for all formats."""
    maths = formula.maths
    return to_latex_lines(maths.formula, maths.spellings, formula.highlight, "«{}»".format, width=_DISPLAY_WIDTH)


@dataclass(frozen=True)
class Template:
    file: str
    escape: Callable[[str], str]
    filters: Mapping[str, Callable[..., object]]

    def fill(self, document: Document, standalone: bool) -> str:
        return self._compiled.render(document=document, standalone=standalone, marker=MARKER).strip("\n") + "\n"

    @cached_property
    def _compiled(self) -> jinja2.Template:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader(__package__),
            # Jinja's own delimiters are too like LaTeX's braces and comments.
            block_start_string="<%",
            block_end_string="%>",
            variable_start_string="<<",
            variable_end_string=">>",
            comment_start_string="<(#",
            comment_end_string="#)>",
            trim_blocks=True,
            lstrip_blocks=True,
            undefined=jinja2.StrictUndefined,
            finalize=lambda value: value if isinstance(value, Markup) else self.escape(str(value)),
        )
        environment.filters.update(self.filters, kind=lambda block: type(block).__name__)
        return environment.get_template(self.file)
