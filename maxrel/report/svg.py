"""A figure as markup that can stand inside a page, with its text still text."""

import hashlib
import io
import warnings
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element, fromstring, tostring

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNSEEN = ("metadata", "style")


def inline_svg(figure: "Figure", prefix: str | None = None) -> str:
    """An ``<svg>`` element whose ids start with ``prefix``, so that several can share a page."""
    source = _drawn(figure)
    root = fromstring(source)
    prefix = prefix or "c" + hashlib.sha256(source).hexdigest()[:8]
    for element in root.iter():
        _localise(element, prefix)
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in _UNSEEN]
    root.set("style", "max-width:100%;height:auto;stroke-linejoin:round")
    return tostring(root, encoding="unicode")


def _drawn(figure: "Figure") -> bytes:
    import matplotlib

    stream = io.BytesIO()
    settings = {"svg.fonttype": "none", "svg.hashsalt": "maxrel", "svg.image_inline": True}
    with matplotlib.rc_context(settings), warnings.catch_warnings():  # type: ignore[arg-type]
        # The browser draws the text, and has fonts that matplotlib lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure.savefig(stream, format="svg", dpi=200, metadata={"Date": None})
    return stream.getvalue()


def _localise(element: Element, prefix: str) -> None:
    """Drop XML namespaces and indentation, which HTML does not need, and prefix ids and links to them."""
    element.tag = element.tag.rpartition("}")[2]
    element.tail = None
    if len(element):
        element.text = None
    attributes = {key.rpartition("}")[2]: " ".join(value.split()) for key, value in element.items()}
    if "id" in attributes:
        attributes["id"] = f"{prefix}-{attributes['id']}"
    if attributes.get("href", "").startswith("#"):
        attributes["href"] = f"#{prefix}-{attributes['href'][1:]}"
    element.attrib = {key: value.replace("url(#", f"url(#{prefix}-") for key, value in attributes.items()}
