"""Sentences about one paper, with their maths typeset.

Our own sentences are built from values, by `Prose.say`. Text that others wrote (a paper file's notes, the optimiser's
messages) comes as a string, and calling a `Prose` finds the maths in it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from string import Formatter

from inventory_sym._core.words import agreeing, capital, number
from inventory_sym._paper.labels import is_number
from inventory_sym._paper.statement import Paper
from inventory_sym._report.document import Line, Maths, Run, Words, line
from inventory_sym._report.naming import Naming
from inventory_sym._report.wording import listed, stopped
from inventory_sym._syntax.functions import FUNCTIONS
from inventory_sym._syntax.latex.typeset import Printable
from inventory_sym._syntax.names import GREEK, canonical
from inventory_sym._syntax.parse import Known, NotationError, parse_condition, parse_formula
from inventory_sym._syntax.tree import TIME, Comparison, Name, Node

Value = Words | Node | Comparison | float | Fraction | Mapping[str, float | Fraction]

_OPERAND = r"\(*-?\(*(?:[^\W\d]\w*'*\(|-|\()*(?:[^\W\d]\w*|\d+(?:\.\d+)?(?:e[-+]?\d+)?)\)*"
_OPERATOR = r"(?: (?:[-+*/=<>]|[<>]=) |[*/^]|, )"
_START = re.compile(rf"(?<![^ (])(?={_OPERAND})")
_LINK = re.compile(rf"{_OPERAND}(?P<operator>{_OPERATOR})?")
_END = re.compile(r"\)*(?:[.,;:]?(?: |$))")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_AFTER_A_SYMBOL = re.compile(r"$|[.,;:)]| (?:for|is|and|or|rises|falls|goes|grows|stays|throughout|in|at|from|to|by)\b")
_MOST_LINKS = 40
_CALCULUS = ("diff", "integrate")


class Prose:
    """Typesets sentences about one paper. Titles and labels are text, and are never given to it."""

    def __init__(self, paper: Paper) -> None:
        self.paper, models = paper, paper.models.values()
        self.naming = Naming(paper)
        self.spellings: Mapping[str, str] = {k: v for model in models for k, v in model.spellings.items()}
        values = {TIME, *(name for model in models for name in (*model.symbols, *model.quantities))}
        functions = {name for model in models for name in model.stocks}
        functions |= {d.name for model in models for d in model.definitions.values() if d.arguments}
        self._known = Known(frozenset(values), frozenset(functions))
        self._names = {*values, *functions, *FUNCTIONS, *_CALCULUS}

    def say(self, template: str, *values: Value) -> Line:
        """`template` with each `{}` filled by the next value. The template is ours, and never holds a user's text.

        A syntax tree is typeset, a mapping becomes "a = 1 and b = 2", and words stay as they are. A number has six
        significant digits, or as many as in `{:4}`.
        """
        parts, rest = list[Words](), iter(values)
        for text, field, digits, _ in Formatter().parse(template):
            parts += [text, () if field is None else self._worded(next(rest), int(digits or 6))]
        return line(parts)

    def _worded(self, value: Value, digits: int) -> Words:
        if isinstance(value, Node | Comparison):
            return self.maths(value)
        if isinstance(value, Mapping):
            return listed(self.values({name: number(x, digits) for name, x in value.items()}))
        return number(value, digits) if isinstance(value, int | float | Fraction) else value

    def __call__(self, text: str) -> Line:
        """Text that others wrote, with whatever reads as the paper's maths typeset."""
        return line(self._runs(text))

    def sentence(self, text: str) -> Line:
        """The same with a full stop, and a capital unless it starts with a name."""
        first = _NAME.match(text := stopped(text))
        is_word = first and first[0].isalpha() and canonical(first[0]) not in self._names
        return self(capital(text) if is_word else text)

    def maths(self, formula: Printable) -> Maths:
        return Maths(formula, self.spellings)

    def name(self, name: str) -> Maths:
        return self.maths(Name(name))

    def values(self, point: Mapping[str, str]) -> list[Line]:
        """Such as `a = 2`, for each name."""
        return [line(self.name(name), "\xa0=\xa0", value) for name, value in point.items()]

    def model(self, name: str) -> str:
        return self.naming.model(name)

    def cite(self, labels: Iterable[str], link: Callable[[str, str], Words] = lambda label, text: text) -> Line:
        """Such as "Eq. 3, 5 and the formula for P after Eq. 7". `link` makes the words that stand for a label."""
        numbers, quoted, places = list[Words](), list[Words](), dict[str, dict[str, Node | None]]()
        for label in dict.fromkeys(labels):
            if is_number(label):
                numbers.append(("Eq.\xa0" * (not numbers), link(label, label)))
            elif label in self.naming.unnumbered:
                subject, place = self.naming.unnumbered[label]
                places.setdefault(place, {})[label] = subject
            else:
                quoted.append(("the formula “", link(label, label), "”"))
        described = []
        for place, subjects in places.items():
            noun = link(next(iter(subjects)), agreeing(len(subjects), "formula"))
            known = listed(self.maths(subject) for subject in subjects.values() if subject)
            described.append(line("the ", noun, (" for ", known) if known else "", " ", place))
        return listed((*numbers, *described, *quoted))

    def _runs(self, text: str) -> Iterator[Run]:
        done = 0
        for start in (found.start() for found in _START.finditer(text)):
            for end in reversed(self._ends(text, start)) if start >= done else ():
                if formula := self._formula(text[start:end], text[end:]):
                    yield from (text[done:start], self.maths(formula))
                    done = end
                    break
        yield text[done:]

    def _ends(self, text: str, start: int) -> list[int]:
        """Where a formula that starts here could end: after operands that hold only the paper's names."""
        ends, position = [], start
        for _ in range(_MOST_LINKS):
            link = _LINK.match(text, position)
            if not link or any(canonical(name) not in self._names for name in _NAME.findall(link[0])):
                break
            end = link.start("operator") if link["operator"] else link.end()
            depth = text.count("(", start, end) - text.count(")", start, end)
            if depth <= 0 and _END.match(text, end + depth):
                ends.append(end + depth)
            if depth < 0 or not link["operator"] or (link["operator"] == ", " and not depth):
                break
            position = link.end()
        return ends

    def _formula(self, text: str, rest: str) -> Printable | None:
        names = _NAME.findall(text)
        if not names or (names == [text.strip("()")] and not self._is_symbol(text, rest)):
            return None
        try:
            formula = (parse_condition if re.search("[<=>]", text) else parse_formula)(text, self._known)
        except NotationError:
            return None
        return formula

    def _is_symbol(self, word: str, rest: str) -> bool:
        """Whether a name that stands alone is not an English word, as `a` and `cost` may be."""
        if canonical(word) not in self._known.values:
            return False
        if word in ("a", "A", "I"):
            return word != "I" and _AFTER_A_SYMBOL.match(rest) is not None
        return len(word) == 1 or word in GREEK.values() or not (word.isalpha() and word[1:].islower())
