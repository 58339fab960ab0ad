"""The arguments and options that mean the same in every command."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import inventory_sym
from inventory_sym._core.errors import InputError

if TYPE_CHECKING:
    from inventory_sym._paper.statement import Order

PaperArgument = Annotated[str, Argument(metavar="PAPER", help="A paper file, or the name of a bundled paper.")]
ModelOption = Annotated[str | None, Option("--model", metavar="NAME", help="Default: the example's, or the first.")]
ExampleOption = Annotated[str | None, Option("--example", metavar="LABEL", help="Take its parameters and its model.")]
SetOption = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Give a value. Repeatable.")]
WithinOption = Annotated[list[str] | None, Option("--within", metavar="NAME=LOW:HIGH", help="Bound a decision.")]
OrderOption = Annotated[str, Option("--order", metavar="N|exact", help="The order in the small symbols.")]
JsonOption = Annotated[bool, Option("--json", help="Print JSON.")]
OutOption = Annotated[Path | None, Option("--out", metavar="FILE", help="Default: standard output.")]
ForceOption = Annotated[bool, Option("--force", help="Replace files that may be your own work.")]
TimeLimitOption = Annotated[
    float | None, Option("--time-limit", metavar="SECONDS", help="Of processor time, before giving up. Default: 60.")
]
JobsOption = Annotated[int | None, Option("--jobs", metavar="N", min=1, help="Default: one for each core.")]
SchedulerOption = Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]


def chosen_model(paper: str, model: str | None, example: str | None) -> inventory_sym.Model:
    loaded = inventory_sym.load(paper)
    return loaded.model(model) if example is None else loaded.example(example, model=model)


def read_order(text: str) -> Order:
    from inventory_sym._paper.arguments import checked_order

    return checked_order(int(text) if text.isdecimal() and len(text) < 10 else text)


def read_settings(texts: Iterable[str] | None) -> dict[str, str]:
    """The values by canonical name. A later one replaces an earlier one."""
    return dict(_named(text, "--set", "NAME=VALUE") for text in texts or ())


def read_within(texts: Iterable[str] | None) -> dict[str, tuple[float, float]]:
    """An end that is left out, or is `inf`, is open. All the bounds on one decision hold."""
    from inventory_sym._paper.numbers import read_number

    def end(text: str, sign: str) -> float:
        is_open = text.strip() in ("", f"{sign}inf")
        return float(f"{sign}inf") if is_open else float(read_number(text, "--within"))

    box: dict[str, tuple[float, float]] = {}
    for text in texts or ():
        name, ends = _named(text, "--within", "NAME=LOW:HIGH")
        first, colon, second = ends.partition(":")
        if not colon:
            raise InputError(f'--within: expected NAME=LOW:HIGH, not "{text}"')
        low, high = end(first, "-"), end(second, "")
        if name in box:
            low, high = max(low, box[name][0]), min(high, box[name][1])
            if low > high:
                raise InputError(f"--within: no value of {name} meets all its bounds")
        box[name] = (low, high)
    return box


def _named(text: str, option: str, form: str) -> tuple[str, str]:
    from inventory_sym._syntax.names import canonical

    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise InputError(f'{option}: expected {form}, not "{text}"')
    return canonical(name), value.strip()
