"""Brings along the files that a document names, since the daemon opens none."""

import glob
import html
import posixpath
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from urllib.parse import unquote

from ._pictures import data_url, media_type, read_file, to_base64

MAX_FILES = 256
PICTURE_SUFFIXES = (
    *(".png", ".apng", ".jpg", ".jpeg", ".gif", ".webp"),
    *(".bmp", ".tif", ".tiff", ".svg"),
)
GGUIML_SUFFIXES = (".ggui", ".guil", ".gguiml")

_GGUIML_TOKEN = re.compile(
    r"""
      \#\#?\(.*?(?:\)\#|\Z) | \#[^\n]*
    | (?P<is_path>path=)? (?: '(?P<literal>[^']*)' | "(?P<template>(?:[^"\\]|\\.)*)" )
    | IMPORT\s+\$(?P<imported>[^\s:]+)
    """,
    re.VERBOSE | re.DOTALL,
)
_REFERENCE = re.compile(r"\{[@$][^{}]*\}")
_GSK_URL = re.compile(r"""url\(\s*(?P<quote>["']?)(?P<url>[^"'()]*)(?P=quote)\s*\)""")
_SVG_IMAGE = re.compile(
    rb"""(<(?:\w+:)?(?:image|feImage)\s[^<>]*?\bhref\s*=\s*)("[^"<]*"|'[^'<]*')"""
)


def decode(data: bytes) -> str:
    """Text in UTF-8 or, after a byte-order mark, UTF-16. Anything else is taken for Latin-1."""
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def bundle_gguiml(document: str, folder: Path, given: Mapping[str, bytes]) -> str:
    """The document, and then a `#!file` comment for each file that it imports or may show.

    Only the daemon knows which strings end up as an image's path, through modules and references.
    So each string that names a picture file within the folder counts.
    """
    files = dict(given)
    bases, names = {""}, set()
    unread, seen = [("", document)], set()
    while unread:
        path, text = unread.pop()
        for token in _GGUIML_TOKEN.finditer(text):
            if pattern := _picture_pattern(token):
                names.add(pattern)
            imported = token["imported"] and _locate(posixpath.dirname(path), token["imported"])
            if imported and imported.lower().endswith(GGUIML_SUFFIXES) and imported not in seen:
                seen.add(imported)
                if imported in files or _attach(files, folder, imported):
                    bases.add(posixpath.dirname(imported))
                    unread.append((imported, decode(files[imported])))
    for path in sorted(set(_find(folder, bases, names)) - files.keys()):
        _attach(files, folder, path)
    lines = (f"#!file {to_base64(path.encode())} {to_base64(data)}" for path, data in files.items())
    return "\n".join([document, *lines])


def _picture_pattern(token: re.Match[str]) -> str | None:
    """A glob for the files that a string may name. A reference in it matches any part of a name."""
    text = token["literal"] or token["template"] or ""
    if text.lower().endswith(PICTURE_SUFFIXES):
        pieces = [text] if token["literal"] else _REFERENCE.split(text)
        return re.sub(r"\*+", "*", "*".join(map(glob.escape, pieces)))
    return glob.escape(text) if token["is_path"] else None


def _find(folder: Path, bases: set[str], patterns: set[str]) -> Iterator[str]:
    for base in bases:
        for pattern in patterns:
            if located := _locate(glob.escape(base), pattern):
                yield from glob.glob(located, root_dir=folder)  # noqa: PTH207


def _locate(base: str, path: str) -> str | None:
    """The path from the document's folder, or None if it leaves that."""
    located = posixpath.normpath(posixpath.join(base, path))
    is_outside = located.startswith(("/", "../")) or located == ".."
    return None if is_outside or re.search(r"[:\\\0]", located) else located


def _attach(files: dict[str, bytes], folder: Path, path: str) -> bool:
    if len(files) < MAX_FILES and (data := _read_if_regular(folder / path)) is not None:
        files[path] = data
    return path in files


def _read_if_regular(path: Path) -> bytes | None:
    """A device or a pipe might never end. The daemon reports a file that did not come."""
    try:
        return read_file(path) if path.is_file() else None
    except OSError:
        return None


def inline_gsk_files(document: str) -> str:
    def inline(match: re.Match[str]) -> str:
        path = re.fullmatch(r"file:(?://(?:localhost)?)?(/.*)", match["url"])
        data = _read_if_regular(Path(unquote(path[1]))) if path else None
        return match[0] if data is None else f'url("{data_url(data)}")'

    return _GSK_URL.sub(inline, document)


def inline_svg_files(document: bytes, folder: Path) -> bytes:
    def inline(match: re.Match[bytes]) -> bytes:
        name = unquote(html.unescape(match[2][1:-1].decode(errors="replace")))
        data = None if ":" in name else _read_if_regular(folder / name)
        if data is None or media_type(data) is None:
            return match[0]
        return match[1] + f'"{data_url(data)}"'.encode()

    return _SVG_IMAGE.sub(inline, document)
