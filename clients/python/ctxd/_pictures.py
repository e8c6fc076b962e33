"""Pictures as the bytes of a file, whatever form they were given in."""

import base64
import io
import os
import re
import struct
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

MAX_FILE_BYTES = 64 << 20

_SIGNATURES = {
    "image/png": rb"\x89PNG",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
    "image/bmp": rb"BM....\0\0",
    "image/tiff": rb"II\*\0|MM\0\*",
    "image/svg+xml": rb"(\xef\xbb\xbf)?\s*<[^~]",
}
_JPEG_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_JPEG_EXIF_MARKER = 0xE1
_ORIENTATION_TAG = 0x0112


@runtime_checkable
class PillowImage(Protocol):
    """What is used of `PIL.Image.Image`, so that Pillow need not be installed."""

    @property
    def mode(self) -> str: ...
    def convert(self, mode: str, /) -> Any: ...  # noqa: ANN401
    def save(self, file: io.BytesIO, format: str, /, *, compress_level: int) -> None: ...


Bytes = bytes | bytearray | memoryview
Picture = str | os.PathLike[str] | Bytes | PillowImage
"""A file's name, a file's contents, or a Pillow image."""


def read_file(path: Path) -> bytes:
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"{path} is over {MAX_FILE_BYTES >> 20} MiB, the most that ctxd takes")
    return data


def file_contents(source: Picture) -> bytes:
    if isinstance(source, str | os.PathLike):
        return read_file(Path(source))
    if isinstance(source, Bytes):
        return bytes(source)
    if not isinstance(source, PillowImage):
        raise TypeError(f"expected a path, bytes or a Pillow image, not {type(source).__name__}")
    fits_png = source.mode in ("1", "L", "LA", "P", "RGB", "RGBA", "I;16")
    file = io.BytesIO()
    (source if fits_png else source.convert("RGBA")).save(file, "PNG", compress_level=1)
    return file.getvalue()


def media_type(data: bytes) -> str | None:
    matches = (name for name, start in _SIGNATURES.items() if re.match(start, data, re.DOTALL))
    return next(matches, None)


def to_base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def data_url(data: bytes) -> str:
    return f"data:{media_type(data) or 'application/octet-stream'};base64,{to_base64(data)}"


def upright_size(file: bytes) -> tuple[int, int]:
    """The size of a PNG or JPEG file, once it is turned as its EXIF data says."""
    read = {"image/png": _png_header, "image/jpeg": _jpeg_header}.get(media_type(file) or "")
    if read is None:
        raise ValueError("a frame takes PNG, JPEG and Pillow images; show() takes other formats")
    try:
        width, height, exif = read(file)
    except struct.error:
        raise ValueError("the picture's file is cut short or damaged") from None
    if not width or not height:
        raise ValueError("the picture has no pixels")
    return (height, width) if _is_on_its_side(exif) else (width, height)


def _png_header(file: bytes) -> tuple[int, int, bytes]:
    width, height = struct.unpack_from(">II", file, 16)
    position = 8
    while True:
        length, kind = struct.unpack_from(">I4s", file, position)
        if kind in (b"eXIf", b"IDAT"):
            exif = file[position + 8 : position + 8 + length] if kind == b"eXIf" else b""
            return width, height, exif
        position += length + 12


def _jpeg_header(file: bytes) -> tuple[int, int, bytes]:
    position, exif = 2, b""
    while True:
        marker, length = struct.unpack_from(">xBH", file, position)
        if marker in _JPEG_FRAME_MARKERS:
            height, width = struct.unpack_from(">HH", file, position + 5)
            return width, height, exif
        if marker == _JPEG_EXIF_MARKER and file.startswith(b"Exif\0\0", position + 4):
            exif = exif or file[position + 10 : position + 2 + length]
        position += 1 if marker == 0xFF else 2 + length  # 0xFF is padding.


def _is_on_its_side(exif: bytes) -> bool:
    order = "<" if exif.startswith(b"II") else ">"
    try:
        (table,) = struct.unpack_from(order + "I", exif, 4)
        (count,) = struct.unpack_from(order + "H", exif, table)
        for index in range(count):
            tag, value = struct.unpack_from(order + "H6xH", exif, table + 2 + 12 * index)
            if tag == _ORIENTATION_TAG:
                return value in (5, 6, 7, 8)
    except struct.error:
        pass
    return False
