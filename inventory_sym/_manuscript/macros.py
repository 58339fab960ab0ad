"""Expanding a manuscript's own simple macros, within bounds."""

from __future__ import annotations

import re
from dataclasses import dataclass

from inventory_sym._core.errors import InputError
from inventory_sym._manuscript.blocks import MAX_CHARACTERS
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


def expand_macros(text: str) -> tuple[str, list[str]]:
    """The text without its definitions and with their uses expanded, and why any macro was left as it is."""
    text, macros, changed = _take_definitions(text)
    left = dict.fromkeys(changed, "changes its meaning") | dict.fromkeys(_endless(macros), "never finishes expanding")
    macros = {name: macro for name, macro in macros.items() if name not in left}
    for _ in range(MAX_ROUNDS):
        text, before = _expand_once(text, macros), text
        if text == before:
            return _IDLE.sub("", text), [f"the macro {name}, which {why}" for name, why in left.items()]
    raise InputError(f"macros use one another more than {MAX_ROUNDS} deep")


def _take_definitions(text: str) -> tuple[str, dict[str, _Macro], list[str]]:
    """The text that is left, the macros, and those that are defined anew after a use."""
    braces, kept, at = Braces(text), [], 0
    macros, used, changed = dict[str, _Macro](), set[str](), []
    while found := _DEFINITION.search(text, at):
        kept.append(text[at : found.start()])
        used |= macros.keys() & _COMMAND.findall(kept[-1])
        name, at = braces.argument(found.end())
        if found[1] == "let" and (equals := _EQUALS.match(text, at)):
            at = equals.end()
        count, at = braces.option(at)
        default, at = braces.option(at)
        if found[1] == "def" and (parameters := _PARAMETERS.match(text, at)):
            count, at = str(parameters[0].count("#")), parameters.end()
        body, at = braces.argument(at)
        body = rf"\operatorname{{{body}}}" if found[1] == "DeclareMathOperator" else body
        name, macro = name.strip(), _Macro(body, int(count) if count in tuple("123456789") else 0, default)
        if name not in macros or found[1] != "providecommand":
            changed += [name] * (name in used and macro != macros[name])
            macros[name] = macro
    return "".join([*kept, text[at:]]), macros, changed


def _endless(macros: dict[str, _Macro]) -> list[str]:
    """The macros that still lead to a macro after `MAX_ROUNDS` steps, as one that uses itself does."""
    uses = {name: set(_COMMAND.findall(macro.body)) for name, macro in macros.items()}
    left = set(macros)
    for _ in range(MAX_ROUNDS - 1):
        left = {name for name in left if not uses[name].isdisjoint(left)}
    return sorted(left)


def _expand_once(text: str, macros: dict[str, _Macro]) -> str:
    braces, kept, size, done, at = Braces(text), [], 0, 0, 0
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
        size += found.start() - done + sum(len(piece) + 1 for piece in pieces)
        if size > MAX_CHARACTERS:
            raise InputError(
                f"with {found[0][:40]} expanded, the text passes the limit of {MAX_CHARACTERS:,} characters"
            )
        kept += [text[done : found.start()], " ", " ".join(pieces), " "]
        done = at
    return "".join([*kept, text[done:]])
