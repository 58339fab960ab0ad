"""Certify every example of the bundled papers and of the gallery, at first order and exactly.

    python -m benchmarks.certificates

Prints a Markdown table. Times are processor seconds of the proof alone, with the optimiser's answer as its hint.
The exit status is 1 if an example is not certified within a minute.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from pathlib import Path

from inventory_sym._audit.numbers.recover import recovered_values
from inventory_sym._optimise.certify.prove import certify_widely
from inventory_sym._optimise.optimise import optimise
from inventory_sym._optimise.problem import Problem
from inventory_sym._paper.load import bundled, load_paper
from inventory_sym._symbolic.derivation import derivation_of

GALLERY = Path(__file__).parents[1] / "docs" / "gallery"
MINUTE = 60


def rows(source: str) -> Iterator[tuple[bool, list[str]]]:
    paper = load_paper(source)
    for example in paper.examples.values():
        derivation = derivation_of(paper.models[example.model])
        parameters = {**example.given, **recovered_values(paper, example)}
        for order in (1, "exact"):
            hint = optimise(Problem(derivation, parameters, order=order))
            start = time.process_time()
            found = certify_widely(Problem(derivation, parameters, order=order), hint=hint)
            seconds = time.process_time() - start
            outcome = found.region if found.certified else f"not certified: {found.reason}"
            cells = [
                Path(source).stem,
                example.label,
                order,
                list(found.bounds),
                found.boxes,
                f"{seconds:.2f}",
                outcome,
            ]
            yield found.certified and seconds < MINUTE, [str(cell) for cell in cells]


def main() -> int:
    print("| paper | example | order | bounds | boxes | seconds | proved over |\n" + "| --- " * 7 + "|")
    passed = []
    for source in (*bundled(), *map(str, sorted(GALLERY.glob("*.toml")))):
        for good, cells in rows(source):
            passed.append(good)
            print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\n{sum(passed)} of {len(passed)} certified, each within a minute")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
