"""What the worked derivations share. Each takes one optional argument: the folder to write in, by default reports/."""

import sys
from pathlib import Path


def step(words, *results):
    print(f"\n## {words}", *results, sep="\n\n", flush=True)


def finish(paper):
    out = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).resolve().parents[1] / "reports"
    step("The formula sheet holds every formula, at first order and exactly.", *paper.write_formulas(out=out))
