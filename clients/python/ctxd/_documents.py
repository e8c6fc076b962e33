"""Turns what `show`, `style` and `set` are given into bytes for the daemon."""

import json
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from . import _attachments, _pictures, _wire
from ._attachments import GGUIML_SUFFIXES, PICTURE_SUFFIXES, decode
from ._pictures import Bytes, Picture, PillowImage

Format = Literal["ctx", "gsk", "gguiml", "image"]
Fit = Literal["contain", "cover", "fill", "none"]
Sheet = str | os.PathLike[str]
Value = str | float | None | Iterable[object] | Mapping[str, object] | Picture

_FORMATS: dict[str, Format] = {
    **dict.fromkeys((".ctx", ".vt"), "ctx"),
    **dict.fromkeys((".gsk", ".node"), "gsk"),
    **dict.fromkeys(GGUIML_SUFFIXES, "gguiml"),
    **dict.fromkeys(PICTURE_SUFFIXES, "image"),
}
_SHEET_SUFFIXES = (".css", ".istf", ".json")
_MAX_PATH_LENGTH = 255

# In ctx too a word can precede `{`, but no property, node or `}` follows that.
_GSK_START = re.compile(r'\s*(/\*|@cicp|[\w-]+\s*("[^"]*"\s*)?\{\s*(/\*|\}|[\w-]+\s*[:{"]))')
_CTX_SEQUENCE = re.compile(rb"\x1b(\[[0-?]*[ -/]*[@-~])?")
# Strings, blobs and comments are matched only to be passed over.
_CTX_DONE = re.compile(
    rb"""
      "(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*' | (?<![\d.])~[^~]*~ | \#[^\n]*
    | (?<![^\s;])(?P<done>(?i:done|exit)|X)(?![^\s;(])
    """,
    re.VERBOSE | re.DOTALL,
)


@dataclass(frozen=True)
class Document:
    format: Format
    data: bytes
    """An envelope, or the commands of a ctx frame."""
    path: Path | None


def read_document(
    source: Picture, format: Format | None, fit: Fit, files: Mapping[str, Picture]
) -> Document:
    _check_choice("fit", fit, get_args(Fit))
    path = _as_path(source, tuple(_FORMATS))
    if path is None and isinstance(source, str):
        data = _wire.well_formed(source).encode()
    else:
        data = _pictures.file_contents(source)
    format = format or _detect(data, path)
    _check_choice("format", format, get_args(Format))
    match format:
        case "image":
            if path and _pictures.media_type(data) == "image/svg+xml":
                data = _attachments.inline_svg_files(data, path.parent)
            data = _wire.envelope("image", f"fit={fit};{_pictures.to_base64(data)}")
        case "gguiml":
            given = {name: _pictures.file_contents(file) for name, file in files.items()}
            folder = path.parent if path else Path()
            data = _wire.envelope("guil", _attachments.bundle_gguiml(decode(data), folder, given))
        case "gsk":
            text = _attachments.inline_gsk_files(decode(data)) if path else decode(data)
            data = _wire.envelope("gsk", text)
        case "ctx":
            data = _ctx_commands(data)
    return Document(format, data, path)


def read_sheet(sheet: Sheet) -> Document:
    path = _as_path(sheet, _SHEET_SUFFIXES)
    text = decode(_pictures.read_file(path)) if path else str(sheet)
    return Document("gguiml", _wire.envelope("istf", text), path)


def value_text(value: Value) -> str:
    """A value as `set` takes it."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, os.PathLike | Bytes | PillowImage):
        return _pictures.data_url(_pictures.file_contents(value))
    if isinstance(value, Iterable):
        return json.dumps(value, allow_nan=False, default=_to_json)
    if not hasattr(value, "__float__"):
        raise TypeError(f"cannot set a {type(value).__name__}; pass it as a str")
    return _wire.number(value)


def _to_json(value: object) -> object:
    """For what `json` does not know, such as a deque or the numbers of NumPy."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return list(value)
    if hasattr(value, "__float__"):
        return float(value)
    raise TypeError(f"cannot set a {type(value).__name__}; pass it as a str")


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} is one of {', '.join(choices)}, not {value!r}")


def _as_path(source: object, suffixes: tuple[str, ...]) -> Path | None:
    """A string of one line is a path if it has a known suffix, or names a file."""
    if isinstance(source, os.PathLike):
        return Path(source)
    if not isinstance(source, str) or "\n" in source:
        return None
    if source.lower().endswith(suffixes):
        return Path(source)
    is_file = len(source.encode(errors="replace")) <= _MAX_PATH_LENGTH and Path(source).is_file()
    return Path(source) if is_file else None


def _detect(data: bytes, path: Path | None) -> Format:
    if _pictures.media_type(data):
        return "image"
    if path and path.suffix.lower() in _FORMATS:
        return _FORMATS[path.suffix.lower()]
    if path and path.suffix.lower() in _SHEET_SUFFIXES:
        raise ValueError(f"{path} is a style sheet; pass it as style=")
    text = decode(data)
    if text.lstrip().startswith("!GGUIML"):
        return "gguiml"
    if _GSK_START.match(text):
        return "gsk"
    # The daemon says what kind of binary file it is.
    return "image" if "\0" in text else "ctx"


def _ctx_commands(data: bytes) -> bytes:
    """Without sequences, and without `done`, after which the rest would be terminal text."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf")):
        data = decode(data).encode()
    data = _CTX_SEQUENCE.sub(b" ", data)
    return _CTX_DONE.sub(lambda match: b"flush" if match["done"] else match[0], data)
