"""The text of a .tex file as LaTeX sees it: without comments, and with its inputs in place."""

from __future__ import annotations

import re
from pathlib import Path

from inventory_sym._core.errors import InputError
from inventory_sym._core.files import read_text
from inventory_sym._manuscript.blocks import MAX_CHARACTERS, placed
from inventory_sym._manuscript.readers.source_text import SourceText

MAX_INPUTS = 200
_COMMENT = re.compile(r"(\\[\\%])|%[^\n]*\n?[ \t]*")
_SKIPPED = re.compile(
    r"\\begin\{(comment|verbatim|lstlisting|thebibliography)\}.*?(?:\\end\{\1\}|\Z)"
    r"|\\iffalse(?![A-Za-z]).*?(?:\\(?:fi|else)(?![A-Za-z])|\Z)",
    re.DOTALL,
)
_INPUT = re.compile(r"\\(?:input|include|subfile)\s*\{([^{}\0]{1,200})\}")


def tex_source(path: Path, text: str) -> tuple[SourceText, list[str]]:
    """The whole text, and the inputs that were not followed. None is followed out of the manuscript's folder."""
    folder, unread = path.resolve().parent, []
    count, size = 0, len(text)

    def with_inputs(source: SourceText, within: tuple[Path, ...]) -> SourceText:
        source = source.sub(_COMMENT, lambda found: found[1] or " ").sub(_SKIPPED, lambda _: " ")

        def content(found: re.Match[str]) -> SourceText | str:
            nonlocal count, size
            name = found[1].strip()
            file = (folder / (name if name.endswith(".tex") else f"{name}.tex")).resolve()
            if not file.is_relative_to(folder) or file in within or not file.is_file():
                why = "is not a file in the manuscript's folder" if file not in within else "includes itself"
                unread.append(placed(f"the input {name}, which {why}", source.place(found.start())))
                return " "
            inner = read_text(file)
            count, size = count + 1, size + len(inner)
            if count > MAX_INPUTS or size > MAX_CHARACTERS:
                raise InputError(f"the inputs pass the limit of {MAX_INPUTS} files or {MAX_CHARACTERS:,} characters")
            return with_inputs(SourceText.of(inner + "\n", file.relative_to(folder).as_posix()), (*within, file))

        return source.sub(_INPUT, content)

    return with_inputs(SourceText.of(text), (path.resolve(),)), unread
