"""A place in a row of LaTeX items, and the scripts that follow a name or a bracket."""

from __future__ import annotations

from dataclasses import dataclass

from inventory_sym._syntax.latex.groups import Items
from inventory_sym._syntax.latex.letter_runs import starts_name
from inventory_sym._syntax.latex.tokens import Item


@dataclass(frozen=True)
class Scripts:
    subscript: Item | None = None
    superscript: Item | None = None
    """Its argument is what is left when stars and primes are taken off."""
    starred: bool = False
    primes: int = 0


class Cursor:
    """Moves along `items`. Errors at their end point at `owner`, the bracket or command that holds them."""

    def __init__(self, items: Items, owner: Item) -> None:
        self.items, self.owner, self.at = items, owner, 0

    @property
    def next(self) -> Item | None:
        return self.items[self.at] if self.at < len(self.items) else None

    def sees(self, *texts: str) -> bool:
        return self.at < len(self.items) and self.items[self.at].text in texts

    def take(self) -> Item:
        if self.next is None:
            if self.items:
                raise self.items[-1].error("something is missing after this")
            raise self.owner.error("something is missing here")
        self.at += 1
        return self.items[self.at - 1]

    def skip(self, *texts: str) -> Item | None:
        return self.take() if self.sees(*texts) else None

    def letters(self) -> list[Item]:
        """Take one name in a font of its own, one Greek letter, or Latin letters side by side; else nothing."""
        letters = [self.take()] if self.next and starts_name(self.next) else []
        while letters and letters[0].is_letter and (item := self.next) and item.is_letter and not item.spaced:
            letters.append(self.take())
        return letters

    def scripts(self) -> Scripts:
        """Take a subscript, a superscript and primes, in any order."""
        found: dict[str, Item] = {}
        starred, primes = False, 0
        while item := self.skip("_", "^", "'"):
            rest = item.arguments[0] if item.arguments else (item,)
            marks = next((i for i, part in enumerate(rest) if part.text not in ("*", "'")), len(rest))
            if item.text != "_" and marks:
                starred |= any(part.text == "*" for part in rest[:marks])
                primes += sum(part.text == "'" for part in rest[:marks])
                rest = rest[marks:]
            if rest and item.text in found:
                raise item.error(f"a second {'subscript' if item.text == '_' else 'superscript'} needs brackets")
            if rest:
                found[item.text] = Item(item.text, item.position, arguments=(rest,))
        return Scripts(found.get("_"), found.get("^"), starred, primes)
