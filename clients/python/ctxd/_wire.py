"""How values are written in a stream to ctxd. Nothing here does I/O."""

import math
import re
from decimal import Decimal

ENTER_CTX = b"\x1b[?200h"
RESET_PARSER = b"\x1bc"
CURSOR_HOME = b"\x1b[H"
EVENTS_ON = b"\x1b[?201h"
EVENTS_OFF = b"\x1b[?201l"
REMOVE_SURFACE = b"\x1b[?1049l"
ASK_SHOWN = b"\x1b[5n"
ASK_SIZE = b"\x1b[14t"
ASK_CURSOR = b"\x1b[6n"

# The reset makes the daemon count lines and columns from the opener.
OPENER = b"startFrame "
OPEN_FRAME = ENTER_CTX + RESET_PARSER + OPENER

CTX_MODE = 200
SURFACE_MODE = 7021

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_SURROGATES = re.compile(r"[\ud800-\udfff]")
_CTX_SPECIALS = re.compile(r'[\x00-\x1f"\\]')
_GGUIML_SPECIALS = re.compile(r"[^\w ]")

_YENC_SHIFT = bytes((byte + 42) % 256 for byte in range(256))
# `=` is first, since escaping the others writes it.
_YENC_SPECIALS = b"=\0\t\n\r\x10\x11\x13\x1a\x1b "


def ask_mode(mode: int) -> bytes:
    return b"\x1b[?%d$p" % mode


def well_formed(text: str) -> str:
    """Replaces lone surrogates, such as those of a file name that is not UTF-8."""
    return _SURROGATES.sub("\ufffd", text)


def envelope(kind: str, payload: str) -> bytes:
    """Control characters become spaces, so that no payload can end its envelope."""
    return f"\x1b_{kind};{well_formed(_CONTROLS.sub(' ', payload))}\x1b\\".encode()


def number(value: float) -> str:
    """Never has an exponent, since older dialects of ctx read `e` as a command."""
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    text = f"{float(value):.15g}"
    return f"{Decimal(text):f}" if "e" in text else text


def ctx_string(text: str) -> str:
    escaped = _CTX_SPECIALS.sub(lambda match: f"\\u{ord(match[0]):04x}", well_formed(text))
    return f'"{escaped}"'


def ctx_blob(data: bytes) -> bytes:
    """In yEnc, which is smaller than Ascii85 and needs no loop over the bytes in Python."""
    data = data.translate(_YENC_SHIFT)
    for byte in _YENC_SPECIALS:
        data = data.replace(bytes([byte]), bytes([ord("="), byte + 64]))
    return b"=" + data + b"=y"


def quote(text: str) -> str:
    """A GGUIML string, with its quotes, that shows `text` as it is."""
    text = well_formed(_CONTROLS.sub(" ", text))
    return '"' + _GGUIML_SPECIALS.sub(lambda match: f"\\u{{{ord(match[0]):x}}}", text) + '"'
