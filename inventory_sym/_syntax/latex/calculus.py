"""Finding the differentials of integrals and derivatives, where `d` may also be a declared name."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf

from inventory_sym._syntax import limits
from inventory_sym._syntax.latex.groups import BRACKETS, RELATIONS, SIGNS, Items
from inventory_sym._syntax.latex.letter_runs import spelling, starts_name
from inventory_sym._syntax.latex.tokens import UPRIGHT_D, Item
from inventory_sym._syntax.names import canonical
from inventory_sym._syntax.source import Known

_MARKS = ("d", UPRIGHT_D, r"\partial")
_LONGEST_BODY = 16
_AFTER_DIFFERENTIAL = (*SIGNS, *RELATIONS, ",", ".", "*", "/", "and", "d", UPRIGHT_D, r"\int")


@dataclass(frozen=True)
class Differential:
    """`dt`, as the items from `start` to before `end`."""

    variable: str
    start: int
    end: int


@dataclass(frozen=True)
class Leibniz:
    """A fraction that is a derivative. `body` is empty in the operator `d/dt`."""

    body: Items
    variables: tuple[tuple[str, int], ...]


def _differential(items: Items, start: int) -> Differential | None:
    end = start + 2
    if end > len(items) or items[start].text not in _MARKS or not starts_name(items[start + 1]):
        return None
    if end < len(items) and (items[end].text == "_" or (items[end].is_number and not items[end].spaced)):
        end += 1
    return Differential(canonical(spelling(items[start + 1 : end])), start, end)


def _star(items: Items, at: int) -> bool:
    return at < len(items) and items[at].text == "^" and [item.text for item in items[at].arguments[0]] == ["*"]


def _order(items: Items, at: int) -> int | None:
    """The whole number in a superscript at this place, if there is one."""
    if at >= len(items) or items[at].text != "^":
        return None
    digits = "".join(item.text for item in items[at].arguments[0])
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 9 else None


def with_derivatives_as_fractions(items: Items) -> Items:
    """`\\partial C/\\partial T` becomes `\\frac{\\partial C}{\\partial T}`."""
    kept: list[Item] = []
    at = 0
    while at < len(items):
        slash = _slash_after(items, at)
        end = slash and _variables(items, slash + 1, _order(items, at + 1) or 1)[1]
        if not slash or end == slash + 1:
            kept.append(items[at])
            at += 1
            continue
        beside = end < len(items) and items[end].text not in _AFTER_DIFFERENTIAL
        if beside or (kept and kept[-1].text == "/"):
            raise items[slash].error(r"it is ambiguous how far this reaches; write it with \frac")
        kept.append(replace(items[at], text=r"\frac", arguments=(items[at:slash], items[slash + 1 : end])))
        at = end
    return tuple(kept)


def _slash_after(items: Items, at: int) -> int:
    """Where the slash stands, if a `d` here and one name or bracket lead up to one; else 0."""
    if items[at].text not in _MARKS or (at and items[at - 1].is_letter and not items[at].spaced):
        return 0
    start = end = at + 1 + (_order(items, at + 1) is not None)
    for end in range(start, min(len(items), start + _LONGEST_BODY)):
        item = items[end]
        name = starts_name(item) and (end == start or (item.is_letter and not item.spaced))
        if not name and item.text not in BRACKETS and (end == start or item.text not in ("_", "^")):
            break
    return end if start < end < len(items) and items[end].text == "/" else 0


def _variables(items: Items, at: int, order: float = inf) -> tuple[list[tuple[str, int]], int]:
    """The variables of `dx^2 dy ...` with their orders, up to a total `order`, and where they end."""
    variables = []
    while order > 0 and (differential := _differential(items, at)):
        at = differential.end + _star(items, differential.end)
        times = _order(items, at)
        variables.append((differential.variable, 1 if times is None else times))
        at, order = at + (times is not None), order - (times or 1)
    return variables, at


def with_differentials_last(items: Items, known: Known) -> Items:
    """After an `\\int`, `\\frac{a dt}{b}` becomes `\\frac{a}{b} dt`."""
    moved: list[Item] = []
    integrating = False
    for item in items:
        integrating |= item.text == r"\int"
        above, below = item.arguments if integrating and item.text == r"\frac" else ((), ())
        ends = (_differential(above, start) for start in range(max(len(above) - 3, 0), len(above)))
        found = next((one for one in ends if one and one.end == len(above)), None)
        if (
            found
            and above[found.start].text in ((UPRIGHT_D,) if "d" in known else ("d", UPRIGHT_D))
            and not any(part.text in (*SIGNS, r"\int") for part in above)
            and not _differential(below, 0)
        ):
            rest = above[: found.start] or (Item("1", item.position),)
            moved += [replace(item, arguments=(rest, below)), *above[found.start :]]
        else:
            moved.append(item)
    return tuple(moved)


def pair_integrals(items: Items, known: Known) -> dict[int, Differential]:
    """The differential that ends each `\\int` among `items`, by the position of the `\\int`."""
    signs = [i for i, item in enumerate(items) if item.text == r"\int"]
    if not signs:
        return {}
    candidates = [one for i in range(signs[0], len(items)) if (one := _differential(items, i))]
    after = {one: items[one.end] if one.end < len(items) else Item("+", 0) for one in candidates}
    found = [one for one in candidates if items[one.start].text == UPRIGHT_D or after[one].text in _AFTER_DIFFERENTIAL]
    if len(found) < len(signs):  # then a factor follows a differential
        sure = set(found)
        found = [
            one
            for one, item in after.items()
            if one in sure or (item.text != "^" and (item.spaced or not item.is_letter))
        ]
    if len(upright := [one for one in found if items[one.start].text == UPRIGHT_D]) == len(signs):
        found = upright
    elif "d" in known and len(found) > len(signs):
        raise items[found[0].start].error(r"d is declared, so the integral's end is ambiguous; write \mathrm{d} there")
    ends = {differential.start: differential for differential in found}
    pairs, opened = {}, []
    for i in sorted((*signs, *ends)):
        if i not in ends:
            opened.append(i)
        elif opened:
            pairs[opened.pop()] = ends[i]
    if opened:
        raise items[opened[-1]].error("this integral does not end in a differential, such as dt")
    return pairs


def as_derivative(fraction: Item, known: Known) -> Leibniz | None:
    """The parts of a fraction such as `\\frac{\\partial^2 C}{\\partial t_1 \\partial T}`, or `None` for any other."""
    above, below = fraction.arguments
    if not above or above[0].text not in _MARKS or (len(above) > 1 and above[1].text == "_"):
        return None
    variables, at = _variables(below, 0)
    if not variables or at < len(below):
        return None
    order = _order(above, 1)
    body = above[1 + (order is not None) :]
    if "d" in known and above[0].text == below[0].text == "d":
        head = "".join(spelling([item]) for item in body[:2] if starts_name(item) or item.text == "_")
        if variables[0][0] != "t" or (body and canonical(head) not in known.functions):
            raise fraction.error(
                r"d is declared, so this may be a quotient; write \mathrm{d} or \partial in a derivative"
            )
    if (1 if order is None else order) != sum(times for _, times in variables):
        raise fraction.error("the orders above and below the line of this derivative differ")
    return Leibniz(body, tuple((variable, limits.derivative_order(times)) for variable, times in variables))
