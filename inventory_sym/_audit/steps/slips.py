"""One small edit of a printed formula that brings it to what a wrong step gives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from inventory_sym._audit.repair.catalogue import Catalogue
from inventory_sym._audit.repair.complex_values import Array
from inventory_sym._audit.repair.editor import Editor
from inventory_sym._audit.repair.edits import apply_edits
from inventory_sym._audit.repair.find import HEAVY
from inventory_sym._audit.repair.matching import Matcher
from inventory_sym._audit.repair.screen import Screen
from inventory_sym._audit.repair.variants import Operands, Variants
from inventory_sym._audit.verdict import Repair
from inventory_sym._syntax.tree import Name, Node


def slips(screen: Screen, printed: Node, targets: Sequence[Array]) -> Iterator[tuple[int, Repair]]:
    """The most natural edit that reaches each of `targets`, if one does. No term is added or dropped."""
    if not targets:
        return
    editor, catalogue = Editor(printed), Catalogue(screen.terms, Variants(screen.scope, screen.names, []))
    factors = Operands.of([Name(name) for name in screen.names], screen.scope)
    for position, target in enumerate(targets):
        aimed = replace(screen, target=target)
        matcher = Matcher(aimed, catalogue, editor, aimed.project(target - screen.scope.value(printed))[0])
        light = [edits for edits in matcher.singles(factors) if len(edits) == 1 and edits[0].weight < HEAVY]
        for edits in sorted(light, key=lambda edits: edits[0].weight):
            slip = apply_edits(printed, edits)
            if slip and slip.edits[0].kind != "surplus-term" and aimed.passes(slip.formula):
                yield position, slip
                break
