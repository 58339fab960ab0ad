"""Plant wrong steps in generated papers, and count how they are explained. Exits with 1 if under nine in ten are."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from dataclasses import dataclass

from benchmarks.generated.wrong_steps import PLANTERS, planted
from inventory_sym._audit.steps.diagnosis import WrongStep, misconception
from inventory_sym._audit.verdicts import check_equations
from inventory_sym._paper.load import read_paper

EXPLAINED = ("named as planted", "named as another step", "only a repair or wrong terms")
OUTCOMES = (*EXPLAINED, "unexplained")


@dataclass(frozen=True)
class Finding:
    family: str
    outcome: str
    seen: str


def finding(seed: int) -> Finding:
    """Raises if the right formula is not proved, since the wrong one would then have more than one fault."""
    family, step, paper = planted(seed)
    verdict, control = check_equations(read_paper(str(paper)))
    if control.outcome != "agrees":
        raise AssertionError(f"seed {seed}: the right formula is {control.outcome}\n{paper}")
    named = verdict.diagnosis.kind if isinstance(verdict.diagnosis, WrongStep) else None
    outcome = (
        0
        if named and misconception(named) == misconception(step)
        else 1
        if named
        else 2
        if verdict.repair or verdict.diagnosis
        else 3
    )
    otherwise = "an approximation" if verdict.approximation else f"{verdict.outcome} {verdict.unfinished or ''}"
    return Finding(family, OUTCOMES[outcome], f"{step} in {paper.equations[0].of}: {named or otherwise}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.steps", description=__doc__)
    parser.add_argument("--models", type=int, default=80, help="how many papers to draw (default 80)")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first paper; the others count up from it")
    options = parser.parse_args()
    counts = Counter[tuple[str, str]]()
    for seed in range(options.seed, options.seed + options.models):
        found = finding(seed)
        counts.update([(found.family, found.outcome), ("all", found.outcome)])
        if found.outcome != OUTCOMES[0]:
            print(f"seed {seed}, {found.outcome}: {found.seen}", file=sys.stderr, flush=True)
    rows = [(family, *(counts[family, outcome] for outcome in OUTCOMES)) for family in (*PLANTERS, "all")]
    for row in (("wrong step", *OUTCOMES), ("---",) * (1 + len(OUTCOMES)), *rows):
        print("|", " | ".join(map(str, row)), "|")
    return int(counts["all", "unexplained"] > options.models / 10)


if __name__ == "__main__":
    sys.exit(main())
