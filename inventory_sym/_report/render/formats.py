"""The way in to the renderers."""

from __future__ import annotations

from typing import Literal

from inventory_sym._report.document import Document

Format = Literal["text", "markdown", "latex", "html"]


def render(document: Document, format: Format, *, standalone: bool = True) -> str:
    """The text of a whole file; in HTML without `standalone`, of a fragment to be shown in a notebook."""
    if format == "text":
        from inventory_sym._report.render.text import render_text

        return render_text(document)
    from inventory_sym._report.render import html, latex, markdown

    return {"markdown": markdown, "latex": latex, "html": html}[format].TEMPLATE.fill(document, standalone)
