"""`derive` and `export`: a model's formulas, for people and for programs."""

from typing import Annotated, Literal

from typer import Option

from inventory_sym._cli import options
from inventory_sym._cli.progress import progress
from inventory_sym._cli.terminal import show, show_file


def derive(
    paper: options.PaperArgument,
    of: Annotated[str | None, Option("--of", metavar="EXPR", help="Default: the stocks and all quantities.")] = None,
    model: options.ModelOption = None,
    example: options.ExampleOption = None,
    order: options.OrderOption = "exact",
    style: Annotated[Literal["text", "latex", "markdown"], Option("--format", help="How to write them.")] = "text",
    time_limit: options.TimeLimitOption = None,
) -> None:
    """Print a model's formulas, case by case."""
    with progress("deriving"):
        chosen = options.chosen_model(paper, model, example)
        text = chosen.derive(of, order=options.read_order(order), time_limit=time_limit).format(style)
    show(text)


def export(
    paper: options.PaperArgument,
    to: Annotated[Literal["python", "c", "matlab", "mathematica"], Option("--to", help="The language.")],
    model: options.ModelOption = None,
    example: options.ExampleOption = None,
    order: options.OrderOption = "exact",
    time_limit: options.TimeLimitOption = None,
    out: options.OutOption = None,
    force: options.ForceOption = False,
) -> None:
    """Write a model's formulas as standalone code."""
    with progress("exporting"):
        chosen = options.chosen_model(paper, model, example)
        code = chosen.export(to, order=options.read_order(order), time_limit=time_limit)
    show_file(code, out, force=force)
