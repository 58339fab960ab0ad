"""python -m benchmarks.sweep [--scale 0.1] [PAPER ...]

Each sweep is a fresh process that starts from the paper file and a CSV file, and ends with a CSV file. It may use
every core. The SciPy loop runs on one core, on a sample of the same rows, and is not charged for starting or for files.
"""

import argparse
import compileall
import csv
import os
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

import inventory_sym
from benchmarks.sweep.peers import PEERS, Peer

SAMPLE = 200
CHECKED = slice(None, None, 4)
"""The rows of the sample whose objective is checked."""
SCATTER = 0.3
"""Each parameter lies evenly within this share of the example's value."""


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    sample: list[dict[str, str]]


def write_rows(peer: Peer, count: int, path: Path) -> None:
    random, centre = np.random.default_rng(0), np.array(list(peer.centre.values()))
    with path.open("w") as file:
        file.write(",".join(peer.centre) + "\n")
        for start in range(0, count, 10_000):
            shape = min(10_000, count - start), len(centre)
            np.savetxt(file, centre * random.uniform(1 - SCATTER, 1 + SCATTER, shape), "%.6g", ",")


def run_sweep(peer: Peer, count: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        source, out, log = (Path(folder, name) for name in ("in.csv", "out.csv", "log"))
        write_rows(peer, count, source)
        command = [sys.executable, "-m", "inventory_sym", "sweep", peer.paper, source, "--out", out]
        command += ["--model", peer.model, *(f"--set={name}={value}" for name, value in peer.fixed.items())]
        start = time.perf_counter()
        with log.open("w") as errors, subprocess.Popen(command, stderr=errors) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds, said = time.perf_counter() - start, log.read_text()
        if status or "invalid" in said or "undecided" in said:
            sys.exit(f"the sweep of {peer.paper} failed:\n{said}")
        with out.open() as file:
            sample = list(islice(csv.DictReader(file), 0, None, max(count // SAMPLE, 1)))
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Run(seconds, usage.ru_utime + usage.ru_stime, megabytes, sample)


def compare(peer: Peer, count: int, target: int) -> Run:
    run = run_sweep(peer, count)
    rows = [{name: float(row[name]) for name in peer.centre} for row in run.sample]
    start = time.process_time()
    theirs = [peer.solve(row) for row in rows]
    each = (time.process_time() - start) / len(rows)
    true = np.array([peer.reference(row) for row in rows[CHECKED]])
    ours = [float(row[peer.objective]) for row in run.sample]
    our_error, their_error = (abs(values[CHECKED] / true - 1).max() for values in (ours, theirs))
    print(
        f"| {peer.paper}, {peer.model} | {count:,} | {run.seconds:.1f} s ({run.cpu_seconds:.1f} s of CPU) "
        f"| {run.megabytes:.0f} MB | {our_error:.0e} | {each * 1e3:.1f} ms | {their_error:.0e} "
        f"| {each * count / run.seconds:,.0f} | {target:,} |",
        flush=True,
    )
    return run


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("papers", nargs="*", help="default: all five")
    parser.add_argument("--scale", type=float, default=1, help="a share of the usual number of rows")
    arguments = parser.parse_args()
    compileall.compile_dir(Path(inventory_sym.__file__).parent, quiet=2)  # as an installation does
    warnings.simplefilter("ignore")  # quad remarks on rounding at the reference's tolerance
    print("| model | rows | sweep | memory | its error | SciPy, a row | its error | times as fast | to reach |")
    print("| --- " * 9 + "|")
    counts = [round(arguments.scale * rows) for rows in (1_000_000, 100_000)]
    large = None
    for peer in PEERS:
        if peer.paper in (arguments.papers or [peer.paper]):
            if peer is PEERS[0]:
                large = compare(peer, counts[0], 1000)
            else:
                compare(peer, counts[1], 100)
    if large:
        small = run_sweep(PEERS[0], counts[1])
        print(
            f"\nFrom {counts[1]:,} to {counts[0]:,} rows of {PEERS[0].paper}: {large.seconds / small.seconds:.1f} "
            f"times the time (to reach: at most 12), and from {small.megabytes:.0f} to {large.megabytes:.0f} MB."
        )


if __name__ == "__main__":
    main()
