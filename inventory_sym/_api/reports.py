"""The main job: audit papers side by side, and write their errata."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from pathlib import Path

from inventory_sym._api.arguments import checked_seconds
from inventory_sym._api.paper import Paper, load
from inventory_sym._audit.run import audit_paper
from inventory_sym._core.errors import InputError
from inventory_sym._core.parallel import in_parallel
from inventory_sym._paper import statement
from inventory_sym._paper.load import bundled
from inventory_sym._report.files import Rendered, check_targets, render_report, write_reports

Source = str | os.PathLike[str] | Paper


def write_errata(
    papers: Source | Iterable[Source] | None = None,
    *,
    out: str | os.PathLike[str],
    certify: bool = True,
    time_limit: float | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> tuple[Path, ...]:
    """Do what the `report` command does, by default for the bundled papers, and return the files written."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is a whole number from 1, not {jobs}")
    sources = bundled() if papers is None else [papers] if isinstance(papers, str | os.PathLike | Paper) else papers
    stated = [(source if isinstance(source, Paper) else load(source))._stated for source in sources]
    check_targets([paper.name for paper in stated], Path(out), force=force)
    work = partial(_rendered, certify=certify, seconds=checked_seconds(time_limit))
    if scheduler is None and (len(stated) == 1 or jobs == 1):
        return write_reports([work(paper, progress=progress) for paper in stated], Path(out), force=force)
    longest_first = sorted(range(len(stated)), key=lambda i: -_size(stated[i]))
    rendered: dict[int, Rendered] = {}
    with closing(in_parallel(work, [stated[i] for i in longest_first], jobs=jobs, scheduler=scheduler)) as reports:
        for position, report in zip(longest_first, reports, strict=True):
            rendered[position] = report
            if progress:
                progress(f"{len(rendered)} of {len(stated)} papers done")
    return write_reports([rendered[i] for i in range(len(stated))], Path(out), force=force)


def _size(paper: statement.Paper) -> int:
    return len(paper.equations) + sum(len(table.rows) for table in paper.tables)


def _rendered(
    paper: statement.Paper, *, certify: bool, seconds: float, progress: Callable[[str], None] | None = None
) -> Rendered:
    def step(name: str) -> None:
        if progress:
            progress(f"{paper.name}: {name}")

    audit = audit_paper(paper, certify=certify, plots=True, progress=step, seconds=seconds)
    step("typesetting")
    return render_report(audit)
