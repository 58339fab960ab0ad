"""What checking a paper finds, as users see it."""

from __future__ import annotations

import shutil
from typing import Any

from inventory_sym._audit.result import Audit


class Errata:
    """What `Paper.check` returns. It prints as the `check` command does, and displays in Jupyter as a report."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit

    @property
    def exit_status(self) -> int:
        """1 if something in the paper is wrong, 3 if nothing is but something is undecided, and otherwise 0."""
        return self._audit.exit_status

    @property
    def verdicts(self) -> dict[str, str]:
        """Each equation's verdict, by its label."""
        return {verdict.equation.label: verdict.outcome for verdict in self._audit.verdicts}

    @property
    def approximations(self) -> dict[str, str]:
        """The equations that disagree but are no mistake, by label, with the usual approximation that they follow."""
        return {v.equation.label: v.approximation for v in self._audit.verdicts if v.approximation}

    def to_dict(self) -> dict[str, Any]:
        """Everything that was found, as in errata.json."""
        from inventory_sym._report.data import audit_data

        return audit_data(self._audit)

    def __repr__(self) -> str:
        from inventory_sym._report.terminal import terminal_summary

        return terminal_summary(self._audit, width=max(60, min(shutil.get_terminal_size((100, 0)).columns, 120)))

    def _repr_html_(self) -> str:
        from inventory_sym._report.errata.whole import errata_document
        from inventory_sym._report.render.formats import render

        return render(errata_document(self._audit), "html", standalone=False)
