"""A notice, as the GGUIML document and style sheet that `ctxd notify` sends."""

import re
import unicodedata
from importlib import resources

from . import _wire

MAX_CHARACTERS = 2000


def notice(text: str, title: str) -> bytes:
    labels = _label("heading", title) + _label("body", text)
    if not labels:
        raise ValueError("the notice is empty; give it a text or a title")
    side, sheets = "left", ["notice.css"]
    if _is_right_to_left(text + title):
        side, sheets = "right", ["notice.css", "right_to_left.css"]
    style = "".join(
        resources.files(__package__).joinpath(name).read_text("utf-8") for name in sheets
    )
    document = (
        f"!GGUIML\ntop DYNAMICxDYNAMIC 'notice' rect\n\t{side} 3x100% 'stripe' rect\n{labels}"
    )
    return _wire.envelope("istf", style) + _wire.envelope("guil", document)


def _label(style: str, text: str) -> str:
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text.replace("\r\n", "\n")).strip()
    if len(text) > MAX_CHARACTERS:
        text = text[:MAX_CHARACTERS] + "…"
    return text and f"\t100%xDYNAMIC '{style}' label\n\t\tTYPEARG text={_wire.quote(text)}\n"


def _is_right_to_left(text: str) -> bool:
    directions = map(unicodedata.bidirectional, text)
    return next((found for found in directions if found in ("L", "R", "AL")), "L") != "L"
