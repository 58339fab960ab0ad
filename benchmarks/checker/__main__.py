"""python -m benchmarks.checker: prints Markdown tables, and each trial that the checker got wrong."""

import argparse
import sys
from importlib.util import find_spec
from random import Random
from statistics import median

from .peers import PEERS, judge_by
from .slips import SLIPS
from .trials import draw_trials, every_paper, judge, sources_of


def group_of(trial):
    if trial.kind not in SLIPS:
        return f"rewrite, {trial.kind}"
    return f"slip, {trial.kind}" if trial.wrong else "slip that does not matter"


def table(headings, rows):
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def counts(results):
    return [sum(result.outcome == outcome for result in results) for outcome in ("disagrees", "agrees", "undecided")]


def excused(results):
    return sum(bool(result.approximation) for result in results)


def show_checker(judged):
    groups = {name: [r for t, r in judged if group_of(t) == name] for name in sorted({group_of(t) for t, _ in judged})}
    groups["all slips that matter"] = [result for trial, result in judged if trial.wrong]
    table(
        ["formulas", "count", "disagrees", "agrees", "undecided", "repaired", "by one edit", "excused"],
        [
            [name, len(rs), *counts(rs), sum(r.edits > 0 for r in rs), sum(r.edits == 1 for r in rs), excused(rs)]
            for name, rs in groups.items()
        ],
    )


def show_peers(sample):
    def rows(name, results):
        pairs = list(zip((trial for trial, _ in sample), results, strict=True))
        for group in ("slip that matters", "rewrite, identical", "equal only to the order"):
            own = [result for trial, result in pairs if broad_group(trial) == group]
            if own:
                yield [group, name, len(own), *counts(own), f"{1000 * median(r.seconds for r in own):.0f}"]

    def broad_group(trial):
        return (
            "slip that matters"
            if trial.wrong
            else group_of(trial)
            if trial.kind == "identical"
            else "equal only to the order"
        )

    found = list(rows("inventory-sym", [result for _, result in sample]))
    for peer in PEERS:
        if peer == "math-verify" and not find_spec("math_verify"):
            print('math-verify is left out: install the extra "bench".', file=sys.stderr)
        else:
            found += rows(peer, [judge_by(peer, trial) for trial, _ in sample])
    headings = ["formulas", "checker", "count", "disagrees", "agrees", "undecided", "median ms"]
    table(headings, sorted(found, key=lambda row: row[0], reverse=True))


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.checker", description=__doc__)
    parser.add_argument("papers", nargs="*", help="default: the bundled papers and the gallery")
    parser.add_argument("--count", type=int, default=1000, help="of slips that matter, and of rewrites")
    parser.add_argument("--peers", type=int, default=400, help="how many of the trials the peers also judge")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only-slips", action="store_true", help="leave out the rewrites")
    options = parser.parse_args()

    sources = sources_of(options.papers or every_paper(), options.seed)
    print(f"Drawing trials from {len(sources)} formulas that agree.", file=sys.stderr)
    judged, mistakes, unsettled = [], 0, 0
    for trial in draw_trials(sources, options.count, options.seed):
        if options.only_slips and trial.kind not in SLIPS:
            break
        if trial.wrong is None:
            unsettled += 1
            continue
        result = judge(trial)
        judged.append((trial, result))
        expected = "disagrees" if trial.wrong else "agrees"
        mistakes += result.outcome not in (expected, "undecided") or not result.repair_is_right
        if result.outcome != expected or not result.repair_is_right or (trial.wrong and not result.edits):
            remark = result.outcome if result.outcome != expected else "wrong repair" if result.edits else "no repair"
            print(f"{remark}: {trial}", file=sys.stderr)
        if result.approximation:
            print(f"excused by {result.approximation}: {trial}", file=sys.stderr)
        if len(judged) % 100 == 0:
            print(f"Judged {len(judged)} of about {options.count * (1 if options.only_slips else 2)}.", file=sys.stderr)
    used = len({id(trial.source) for trial, _ in judged})
    print(f"{len(judged)} trials on {used} formulas; {unsettled} more had no settled truth. Mistakes: {mistakes}.\n")
    show_checker(judged)
    if options.peers:
        show_peers(Random(options.seed).sample(judged, min(options.peers, len(judged))))
    return 1 if mistakes else 0


if __name__ == "__main__":
    sys.exit(main())
