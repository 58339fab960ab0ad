"""An audit as JSON. Each field is named here on purpose: scripts depend on them, so none may change."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from inventory_sym._audit.result import Audit, Cell, ClaimAudit, ExampleAudit, Finding, Optimum, TableAudit
from inventory_sym._audit.verdict import Verdict
from inventory_sym._core.files import MARKER
from inventory_sym._core.json import finite
from inventory_sym._report.document import Maths
from inventory_sym._report.errata.reasons import cut_short, edit_name, excuse, reason
from inventory_sym._report.prose import Prose
from inventory_sym._report.render.text import as_string, plain_maths
from inventory_sym._syntax.latex.typeset import Printable

FORMAT = 1

Data = dict[str, Any]


def audit_json(audit: Audit) -> str:
    return json.dumps(audit_data(audit), indent=1, allow_nan=False) + "\n"


def audit_data(audit: Audit) -> Data:
    """Only lists, dictionaries, strings, finite numbers, booleans and `None`."""
    paper, writer = audit.paper, _JsonWriter(audit)
    return finite(
        {
            "format": FORMAT,
            "generator": MARKER,
            "name": paper.name,
            "title": paper.title,
            "source": paper.source or None,
            "transcription": paper.transcription or None,
            "order": audit.order,
            "only_equations": audit.only_equations,
            "models": [{"name": name, "supplied": model.supplied} for name, model in paper.models.items()],
            "equations": list(map(writer.equation, audit.verdicts)),
            "examples": list(map(writer.example, audit.examples)),
            "tables": list(map(writer.table, audit.tables)),
            "claims": list(map(writer.claim, audit.claims)),
            "findings": list(map(_finding, audit.findings)),
            "undecided": audit.undecided,
        }
    )


def _fields(value: object, names: str) -> Data:
    """The named attributes, with `None` for empty text."""
    return {name: None if (field := getattr(value, name)) == "" else field for name in names.split()}


def _finding(finding: Finding) -> Data:
    return _fields(finding, "kind message subject topic blame doubt rows details")


def _cell(cell: Cell) -> Data:
    return {"column": cell.column.heading, "printed": cell.printed.text, **_fields(cell, "match routes values note")}


class _JsonWriter:
    """Writes names as the paper file spells them."""

    def __init__(self, audit: Audit) -> None:
        self.order, self.orders = audit.order, audit.orders
        self.models, self.prose = audit.paper.models, Prose(audit.paper)
        self.spellings = self.prose.spellings

    def plain(self, formula: Printable | None) -> str | None:
        return plain_maths(Maths(formula, self.spellings)) if formula else None

    def name(self, name: str) -> str:
        return self.spellings.get(name, name)

    def named(self, values: Mapping[str, Any]) -> Data:
        return {self.name(name): value for name, value in values.items()}

    def equation(self, verdict: Verdict) -> Data:
        equation, repair, witness = verdict.equation, verdict.repair, verdict.witness
        stated, model = equation.approximation, self.models[equation.model]
        return {
            "label": equation.label,
            "verdict": verdict.outcome,
            **_fields(verdict, "cause inherited_from"),
            "derived": self.plain(verdict.derived),
            "repair": self.plain(repair.formula) if repair else None,
            "edits": [edit_name(self.prose, edit) for edit in repair.edits] if repair else [],
            **{name: self.plain(getattr(equation, name)) for name in ("of", "when", "printed")},
            **_fields(equation, "model order up_to_factor optimum doubt note"),
            **({"order": self.named(dict(stated.degrees))} if stated.degrees else {}),
            "approximate": {name: n for name, n in _fields(stated, "exp log").items() if n} or None,
            "approximation": excuse(verdict, model) or None,
            "cross_checked": verdict.cross_checked,
            "unfinished": [
                {
                    "step": sought,
                    "why": "time-limit" if stop.why == "time-limit" else "fault",
                    "message": cut_short(sought, stop),
                }
                for sought, stop in verdict.unfinished
            ],
            "reason": as_string(reason(self.prose, verdict, model)),
            **_fields(verdict, "failing_order fails unreadable_sources"),
            **{name: self.plain(getattr(verdict, name)) for name in ("difference", "where", "factor")},
            "witness": witness
            and {
                "point": self.named(witness.point),
                "solved": list(map(self.name, witness.solved)),
                **_fields(witness, "printed derived enclosure"),
            },
        }

    def example(self, audit: ExampleAudit) -> Data:
        impact, truncation = audit.impact, audit.truncation
        return {
            "label": audit.example.label,
            "recovered": self.named({found.name: found.value for found in audit.recovered}),
            "recovered_within": self.named({found.name: (found.low, found.high) for found in audit.recovered}),
            **_fields(audit.example, "model supplied doubt note"),
            "given": self.named(audit.example.given),
            "order": self.orders.get(audit.example.label, self.order),
            **_fields(audit, "route summary notes"),
            "cells": list(map(_cell, audit.cells)),
            "optima": list(map(self.optimum, audit.optima)),
            "checks": [_fields(check, "name outcome detail") for check in audit.checks],
            "impact": impact
            and {
                "policy": self.named(impact.policy),
                **_fields(impact, "model meaning objective best loss_percent local"),
            },
            "truncation": truncation
            and {
                "small": self.named(truncation.small),
                "limit": truncation.limit and self.named(truncation.limit),
                **_fields(truncation, "limit_reached order truncated exact error_percent message"),
            },
        }

    def optimum(self, optimum: Optimum) -> Data:
        return {
            **_fields(optimum, "model order approximation status objective message cross_checked"),
            "values": self.named(optimum.values),
            "certificate": optimum.certificate and _fields(optimum.certificate, "certified bounds over reason"),
        }

    def table(self, audit: TableAudit) -> Data:
        rows = [
            {
                "number": row.number,
                "parameter": self.name(row.row.parameter),
                "setting": row.row.setting.text,
                **_fields(row, "value route note"),
                **_fields(row.row, "doubt"),
                "cells": list(map(_cell, row.cells)),
            }
            for row in audit.rows
        ]
        return {
            **_fields(audit.table, "label example doubt note"),
            **_fields(audit, "route reproduced results summary"),
            "rows": rows,
        }

    def claim(self, audit: ClaimAudit) -> Data:
        parts = [
            {
                "of": self.plain(part.of),
                "parameter": part.parameter and self.name(part.parameter),
                **_fields(part, "outcome evidence table_supports"),
            }
            for part in audit.parts
        ]
        return {
            **_fields(audit.claim, "label model example doubt note"),
            **_fields(audit, "statement outcome"),
            "parts": parts,
        }
