"""The totals of a run, which can be saved and added to those of other runs."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.generated.trial import Result

COLUMNS = ("made", "wrong", "undecided", "cross-checked")


@dataclass
class Tally:
    seeds: list[int] = field(default_factory=list)
    seconds: float = 0
    counts: dict[str, Counter[str]] = field(default_factory=dict)
    failed: list[int] = field(default_factory=list)
    """The seeds with a wrong result."""

    def count(self, result: Result) -> None:
        row = self.counts.setdefault(result.kind, Counter())
        row.update(["made", result.outcome, *["cross-checked"] * result.cross_checked])
        if result.outcome == "wrong" and result.seed not in self.failed:
            self.failed.append(result.seed)

    def add(self, other: Tally) -> None:
        if twice := set(self.seeds) & set(other.seeds):
            raise ValueError(f"the seed {min(twice)} would be counted twice")
        self.seeds += other.seeds
        self.failed += other.failed
        self.seconds += other.seconds
        for kind, row in other.counts.items():
            self.counts.setdefault(kind, Counter()).update(row)

    def save(self, path: Path) -> None:
        (part := path.with_name(f"{path.name}.part")).write_text(json.dumps(vars(self)), encoding="utf-8")
        part.replace(path)

    @staticmethod
    def read(path: Path) -> Tally:
        return Tally(**json.loads(path.read_text(encoding="utf-8")))

    def __str__(self) -> str:
        rows = dict(sorted(self.counts.items()))
        for group in ("eval", "verdict"):
            rows[f"every {group}"] = sum(
                (row for kind, row in self.counts.items() if kind.startswith(group)), Counter()
            )
        table = [("check", *COLUMNS), ("---",) * (1 + len(COLUMNS))]
        table += [(kind, *(str(row[column]) for column in COLUMNS)) for kind, row in rows.items()]
        lines = [f"{len(self.seeds)} generated models, in {self.seconds:.0f} s of processor time", ""]
        lines += [f"| {' | '.join(cells)} |" for cells in table]
        return "\n".join(
            [*lines, "", f"seeds with a wrong result: {', '.join(map(str, sorted(self.failed))) or 'none'}"]
        )
