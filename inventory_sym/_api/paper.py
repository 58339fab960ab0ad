"""A paper: the way to its models, its examples and its errata."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from inventory_sym._api.arguments import checked_seconds
from inventory_sym._api.model import Model
from inventory_sym._core.errors import InputError
from inventory_sym._paper import statement
from inventory_sym._paper.load import choose, load_paper

if TYPE_CHECKING:
    from inventory_sym._api.errata import Errata


def load(paper: str | os.PathLike[str]) -> Paper:
    """Read a paper file, or take the bundled paper of that name. Raises `InputError` if the file is at fault."""
    return Paper(load_paper(paper))


class Paper:
    """What `load` returns."""

    def __init__(self, stated: statement.Paper) -> None:
        self._stated = stated

    @property
    def name(self) -> str:
        return self._stated.name

    @property
    def title(self) -> str:
        return self._stated.title

    @property
    def models(self) -> tuple[str, ...]:
        """The names of its models."""
        return tuple(self._stated.models)

    @property
    def examples(self) -> tuple[str, ...]:
        """The labels of its examples."""
        return tuple(self._stated.examples)

    def model(self, name: str | None = None) -> Model:
        """A model, by default the first, with no values for its parameters."""
        return Model(self._stated, choose(self._stated.models, name, "model", self._stated.place))

    def example(self, label: str | None = None, *, model: str | None = None) -> Model:
        """An example's model, or another `model`, with the example's values for its parameters."""
        paper = self._stated
        example = choose(paper.examples, label, "example", paper.place)
        return Model(
            paper, choose(paper.models, example.model if model is None else model, "model", paper.place), example
        )

    def check(
        self,
        *,
        only: Literal["equations"] | None = None,
        time_limit: float | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> Errata:
        """Audit the paper. A step that passes `time_limit` seconds is undecided; `progress` hears each step's name."""
        from inventory_sym._api.errata import Errata
        from inventory_sym._audit.run import audit_paper

        if only not in (None, "equations"):
            raise InputError(f'only is "equations" or None, not {only!r}')
        seconds = checked_seconds(time_limit)
        return Errata(audit_paper(self._stated, only_equations=bool(only), progress=progress, seconds=seconds))

    def write_formulas(self, *, out: str | os.PathLike[str], force: bool = False) -> tuple[Path, ...]:
        """Write every model's formulas, at first order and exactly, to `out`/name/formulas.md and formulas.tex."""
        from inventory_sym._report.files import write_sheets
        from inventory_sym._symbolic.derivation import derivation_of
        from inventory_sym._symbolic.output.listing import listing_of

        orders: tuple[statement.Order, ...] = (1, "exact")
        listings = [
            listing_of(derivation_of(model), order)
            for model in self._stated.models.values()
            for order in orders
            if model.small or order == "exact"
        ]
        return write_sheets(self._stated, listings, Path(out), force=force)

    def __repr__(self) -> str:
        return f"<Paper {self.name!r}: models {list(self.models)}, examples {list(self.examples)}>"
