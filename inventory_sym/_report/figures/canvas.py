"""Drawing with Matplotlib so that the bytes depend on the data alone, and text is never read as maths."""

from __future__ import annotations

import io
import re
import threading
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, PngImagePlugin

from inventory_sym._core.files import MARKER
from inventory_sym._report.render.text import clean
from inventory_sym._syntax.names import GREEK

RED, AMBER, BLUE, GREEN, GREY, INK = "#b3261e", "#e69f00", "#0072b2", "#1a7f4b", "#8a8f98", "#1c1e21"
WIDTH = 6.4
"""In inches."""

_DOTS_PER_INCH = 200
_LOOKS = ("axes.", "figure.", "font.", "legend.", "lines.", "markers.", "patch.", "path.", "text.", "xtick.", "ytick.")
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
}
_LETTERS = {name: letter for letter, name in GREEK.items()}
_GREEK_NAME = re.compile(rf"\b({'|'.join(_LETTERS)})(?![^\W\d_])")
_SUBSCRIPT = re.compile(r"(?<=\b[^\W\d_])_?(\d+)\b")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LOCK = threading.Lock()
"""Matplotlib's settings are global."""


def png(draw: Callable[[Figure], None], height: float) -> bytes:
    """What `draw` puts on a figure, whatever the user's own settings are."""
    defaults: dict[Any, Any] = {
        key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if key.startswith(_LOOKS)
    }
    with _LOCK, matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a glyph that the font lacks is drawn as a box
        canvas = FigureCanvasAgg(Figure((WIDTH, height), _DOTS_PER_INCH))
        draw(canvas.figure)
        canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    notes, file = PngImagePlugin.PngInfo(), io.BytesIO()
    notes.add_text("Comment", MARKER)
    image = image.quantize(128, Image.Quantize.FASTOCTREE)
    image.putpalette([255 if level > 250 else level for level in image.getpalette() or ()])  # keeps the paper white
    image.save(file, "PNG", pnginfo=notes)
    return file.getvalue()


def shortened(text: str, length: int) -> str:
    text = clean(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def with_symbols(text: str) -> str:
    """`mu1` as `μ₁`: Unicode is far quicker to draw than Matplotlib's maths."""
    text = _GREEK_NAME.sub(lambda name: _LETTERS[name[0]], text)
    return _SUBSCRIPT.sub(lambda digits: digits[1].translate(_LOWERED), text)
