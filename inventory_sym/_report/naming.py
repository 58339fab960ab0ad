"""What documents call the things that a paper file names for itself: unnumbered formulas, models and quantities."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property

from inventory_sym._audit.repair.edits import with_children
from inventory_sym._paper.labels import is_number
from inventory_sym._paper.statement import Equation, Model, Paper
from inventory_sym._syntax.names import GREEK, VARIANTS
from inventory_sym._syntax.tree import Name, Node, children, walk

_OWN_LABEL = re.compile(
    r"(?:Appendix|Case|Conclusion|Corollary|Lemma|Model|Observation|Policy|Property|Proposition|Remark|Result|Scenario"
    r"|Section|Step|Theorem) [\w.]+"
)
_WORD = re.compile(r"[a-z]{4,}")


def own_label(label: str) -> str:
    """The paper's own name in a label such as "Remark II (Q, C)"; nothing if the label is the file's."""
    name = re.sub(r" \(.*\)$", "", label)
    return name if _OWN_LABEL.fullmatch(name) else ""


class Naming:
    """Where a description would fit two things, the file's name is quoted after all."""

    def __init__(self, paper: Paper) -> None:
        self.paper = paper

    @cached_property
    def unnumbered(self) -> dict[str, tuple[Node | None, str]]:
        """By label, what each formula gives and where it stands, such as "after Eq. 27"."""
        numbers = [equation.label for equation in self.paper.equations if is_number(equation.label)]
        place, found = f"before Eq.\xa0{numbers[0]}" if numbers else "", {}
        for equation in self.paper.equations:
            if is_number(equation.label):
                place = f"after Eq.\xa0{equation.label}"
            elif where := f"in {own}" if (own := own_label(equation.label)) else place:
                found[equation.label] = (self.subject(equation), where)
        descriptions = list(found.values())
        return {label: told for label, told in found.items() if descriptions.count(told) == 1}

    def subject(self, equation: Equation) -> Node | None:
        return equation.of and self.written_out(equation.of, self.paper.models[equation.model])

    def model(self, name: str) -> str:
        """Such as "Model 2", "the paper's model" or "our variant of Model 2"."""
        told = self._model(name)
        if sum(self._model(other) == told for other in self.paper.models) == 1:
            return told
        return f"{'our' if self.paper.models[name].supplied else 'the'} model “{name}”"

    def _model(self, name: str) -> str:
        model = self.paper.models[name]
        if model.extends and model.supplied:
            return f"our variant of {self._model(model.extends)}"
        if model.supplied:
            return "our model"
        if own_label(name) == name:
            return name
        return f"the variant of {self._model(model.extends)}" if model.extends else "the paper's model"

    def written_out(self, node: Node, model: Model) -> Node:
        """With its definition in the place of each quantity that only the file names."""
        if isinstance(node, Name):
            named = node.name in self.invented and node.name in model.quantities
            return self.written_out(model.definitions[node.name].body, model) if named else node
        parts = [self.written_out(child, model) for child in children(node)]
        return node if tuple(parts) == children(node) else with_children(node, list(parts)) or node

    @cached_property
    def invented(self) -> frozenset[str]:
        """The quantities that are named by a plain word, such as `held`, and that nothing printed refers to."""
        words = {name for model in self.paper.models.values() for name in model.quantities if _WORD.fullmatch(name)}
        used = {node.name for root in self._printed() for node in walk(root) if isinstance(node, Name)}
        return frozenset(words - used - {*GREEK.values(), *VARIANTS})

    def _printed(self) -> Iterator[Node]:
        paper = self.paper
        yield from (equation.printed for equation in paper.equations if equation.printed)
        yield from (model.objective for model in paper.models.values())
        yield from (column.of for example in paper.examples.values() for column in example.columns)
        yield from (column.of for table in paper.tables for column in table.columns)
        yield from (node for claim in paper.claims for node in claim.of)
