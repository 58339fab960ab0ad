"""Expanding a manuscript's own simple macros, within bounds."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from inventory_sym._core.errors import InputError
from inventory_sym._manuscript.blocks import MAX_CHARACTERS
from inventory_sym._manuscript.readers.source_text import Edit, SourceText
from inventory_sym._manuscript.scanning import Braces

MAX_ROUNDS = 16
"""How deep macros may use macros."""
_DEFINITION = re.compile(
    r"\\((?:new|renew|provide)command|DeclareMathOperator|DeclareRobustCommand|def|let)\*?(?![A-Za-z])"
)
_COMMAND = re.compile(r"\\[A-Za-z]+|\\.", re.DOTALL)
_PARAMETERS = re.compile(r"(?:\s?#[1-9]){0,9}")
_EQUALS = re.compile(r" ?=")
_IDLE = re.compile(r"\\(?:ensuremath|xspace)(?![A-Za-z])")


@dataclass(frozen=True)
class _Macro:
    body: str
    arguments: int = 0
    default: str | None = None


def expand_macros(source: SourceText) -> tuple[SourceText, list[str]]:
    """The text without its definitions and with their uses expanded, and why any macro was left as it is."""
    source, macros, changed = _take_definitions(source)
    left = dict.fromkeys(changed, "changes its meaning") | dict.fromkeys(_endless(macros), "never finishes expanding")
    macros = {name: macro for name, macro in macros.items() if name not in left}
    for _ in range(MAX_ROUNDS):
        if not (edits := list(_expansions(source.text, macros))):
            return source.sub(_IDLE, lambda _: ""), [f"the macro {name}, which {why}" for name, why in left.items()]
        source = source.edited(edits)
    raise InputError(f"macros use one another more than {MAX_ROUNDS} deep")


def _take_definitions(source: SourceText) -> tuple[SourceText, dict[str, _Macro], list[str]]:
    """The text that is left, the macros, and those that are defined anew after a use."""
    text = source.text
    braces, definitions, at = Braces(text), [], 0
    macros, used, changed = dict[str, _Macro](), set[str](), []
    while found := _DEFINITION.search(text, at):
        used |= macros.keys() & _COMMAND.findall(text, at, found.start())
        name, at = braces.argument(found.end())
        if found[1] == "let" and (equals := _EQUALS.match(text, at)):
            at = equals.end()
        count, at = braces.option(at)
        default, at = braces.option(at)
        if found[1] == "def" and (parameters := _PARAMETERS.match(text, at)):
            count, at = str(parameters[0].count("#")), parameters.end()
        body, at = braces.argument(at)
        definitions.append((found.start(), at, ""))
        body = rf"\operatorname{{{body}}}" if found[1] == "DeclareMathOperator" else body
        name, macro = name.strip(), _Macro(body, int(count) if count in tuple("123456789") else 0, default)
        if name not in macros or found[1] != "providecommand":
            changed += [name] * (name in used and macro != macros[name])
            macros[name] = macro
    return source.edited(definitions), macros, changed


def _endless(macros: dict[str, _Macro]) -> list[str]:
    """The macros that still lead to a macro after `MAX_ROUNDS` steps, as one that uses itself does."""
    uses = {name: set(_COMMAND.findall(macro.body)) for name, macro in macros.items()}
    left = set(macros)
    for _ in range(MAX_ROUNDS - 1):
        left = {name for name in left if not uses[name].isdisjoint(left)}
    return sorted(left)


def _expansions(text: str, macros: dict[str, _Macro]) -> Iterator[Edit]:
    """Each use of a macro, expanded by one level."""
    braces, growth, at = Braces(text), 0, 0
    while found := _COMMAND.search(text, at):
        at = found.end()
        if (macro := macros.get(found[0])) is None:
            continue
        arguments = []
        if macro.default is not None:
            option, at = braces.option(at)
            arguments.append(macro.default if option is None else option)
        while len(arguments) < macro.arguments:
            argument, at = braces.argument(at)
            arguments.append(argument)
        pieces = re.split(r"#([1-9])", macro.body)
        pieces[1::2] = [arguments[int(n) - 1] if int(n) <= len(arguments) else "" for n in pieces[1::2]]
        growth += sum(len(piece) + 1 for piece in pieces) - (at - found.start())
        if at + growth > MAX_CHARACTERS:
            raise InputError(
                f"with {found[0][:40]} expanded, the text passes the limit of {MAX_CHARACTERS:,} characters"
            )
        yield found.start(), at, f" {' '.join(pieces)} "
