"""`eval` and `solve`: one value, and the optimum."""

from typing import Annotated

from typer import Argument, Exit, Option

from inventory_sym._cli import options
from inventory_sym._cli.progress import progress
from inventory_sym._cli.terminal import UNDECIDED, show, show_result


def evaluate(
    paper: options.PaperArgument,
    expression: Annotated[str, Argument(metavar="EXPR", help="Any expression over the model, such as I(0).")],
    model: options.ModelOption = None,
    example: options.ExampleOption = None,
    settings: options.SetOption = None,
    order: options.OrderOption = "exact",
    digits: Annotated[int | None, Option("--digits", metavar="N", help="Print this many right digits.")] = None,
    time_limit: options.TimeLimitOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Print one value. Give the decisions, and any time t, with --set."""
    with progress("evaluating"):
        chosen = options.chosen_model(paper, model, example)
        value = chosen.evaluate(
            expression,
            options.read_settings(settings),
            order=options.read_order(order),
            digits=digits,
            time_limit=time_limit,
        )
    if digits is None:
        text = repr(float(value)) if as_json else f"{value:.12g}"
    else:
        import mpmath

        text = mpmath.nstr(value, digits, strip_zeros=False).replace(".e", "e").removesuffix(".")
    show(f'{{"value": {text}}}' if as_json else text)  # a JSON number keeps any number of digits


def solve(
    paper: options.PaperArgument,
    model: options.ModelOption = None,
    example: options.ExampleOption = None,
    settings: options.SetOption = None,
    order: options.OrderOption = "exact",
    within: options.WithinOption = None,
    certify: Annotated[bool, Option("--certify", help="Prove that the optimum is global.")] = False,
    time_limit: options.TimeLimitOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find the optimum, over all cases. Exits 3 if it cannot be trusted."""
    with progress("solving and certifying" if certify else "solving"):
        solution = options.chosen_model(paper, model, example).solve(
            options.read_settings(settings),
            order=options.read_order(order),
            within=options.read_within(within),
            certify=certify,
            time_limit=time_limit,
        )
    show_result(solution, as_json)
    if "undecided" in (solution.status, (solution.continuing or solution).status):
        raise Exit(UNDECIDED)
