"""The extended kinds. Each is a module of this package, whose `draw(random)` gives a whole `Generated` paper."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from random import Random

from benchmarks.generated.paper import Generated

KINDS = tuple(module.name for module in iter_modules([str(Path(__file__).parent)]) if module.name != "kinds")


def extended_paper_of(seed: int, kinds: Sequence[str]) -> Generated:
    """The paper depends only on the seed and on the kind that falls to it."""
    kind = Random(f"kind {seed}").choice(kinds)
    paper: Generated = import_module(f"{__package__}.{kind}").draw(Random(seed))
    paper.extended = kind
    return paper
