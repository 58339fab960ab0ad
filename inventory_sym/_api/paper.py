"""A paper: the way to its models, its examples and its errata."""

from __future__ import annotations

import os

from inventory_sym._api.model import Model
from inventory_sym.paper import statement
from inventory_sym.paper.load import choose, load_paper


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

    def __repr__(self) -> str:
        return f"<Paper {self.name!r}: models {list(self.models)}, examples {list(self.examples)}>"
