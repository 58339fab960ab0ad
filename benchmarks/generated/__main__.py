"""Hold the toolkit against the direct evaluator on generated papers. Exits with 1 if any result is wrong."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from joblib import Parallel, delayed

from benchmarks.generated.extended.kinds import KINDS
from benchmarks.generated.run import CHECKS, results
from benchmarks.generated.tally import Tally

_BATCH = 100


def tally_of(seeds: range, only: list[str], doubts: bool, kinds: list[str]) -> Tally:
    """Each failure is printed as it happens."""
    tally, start = Tally(list(seeds)), sum(os.times()[:4])
    for result in results(seeds, only, kinds):
        tally.count(result)
        if result.outcome == "wrong":
            print(result, file=sys.stderr, flush=True)
        elif doubts and not (result.outcome == "passed" and (result.cross_checked or "rewrite" in result.kind)):
            print(f"seed {result.seed}, {result.kind}, {result.outcome}: {result.seen}", file=sys.stderr, flush=True)
    tally.seconds = sum(os.times()[:4]) - start
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.generated", description=__doc__)
    parser.add_argument("--models", type=int, default=5000, help="how many papers to draw (default 5000)")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first paper; the others count up from it")
    parser.add_argument("--jobs", type=int, default=-1, help="processes (default one for each core)")
    parser.add_argument(
        "--only", nargs="+", default=[], choices=list(CHECKS), help="give every paper just these checks"
    )
    parser.add_argument("--extended", nargs="*", choices=list(KINDS), help="draw these further kinds (default all)")
    parser.add_argument("--doubts", action="store_true", help="also list what is undecided or not cross-checked")
    parser.add_argument("--save", type=Path, metavar="FILE", help="keep the totals here, as the run goes on")
    parser.add_argument(
        "--add", type=Path, nargs="+", metavar="FILE", help="run nothing, and add up these saved totals"
    )
    options = parser.parse_args()

    total = Tally()
    if options.add:
        try:
            for path in options.add:
                total.add(Tally.read(path))
        except (OSError, TypeError, ValueError) as error:
            parser.error(f"{path}: {error}")
    else:
        if options.save and options.save.exists():
            parser.error(f"{options.save} exists")
        seeds = range(options.seed, options.seed + options.models)
        batches = [seeds[start : start + _BATCH] for start in range(0, len(seeds), _BATCH)]
        parallel = Parallel(options.jobs if len(batches) > 1 else 1, batch_size=1, return_as="generator")
        kinds = [] if options.extended is None else options.extended or list(KINDS)
        for part in parallel(delayed(tally_of)(batch, options.only, options.doubts, kinds) for batch in batches):
            total.add(part)
            if options.save:
                total.save(options.save)
            print(
                f"{len(total.seeds)} of {len(seeds)} models, {len(total.failed)} with a wrong result", file=sys.stderr
            )
    print(total)
    return int(bool(total.failed))


if __name__ == "__main__":
    sys.exit(main())
