"""Divides what ctxd sends into escape sequences and lines. Nothing here does I/O."""

import re
from collections.abc import Iterator
from typing import NamedTuple

MAX_LINE_BYTES = 1 << 20

# A sequence has no line feed after it. Bytes before one are keys, typed while events were off.
_REPLY = re.compile(
    rb"\x1b\[\??(?P<numbers>[\d;]{0,32})(?P<final>\$?[@-~])|(?P<line>[^\x1b\n]*)(?P<end>\n)?"
)
_OPEN_SEQUENCE = re.compile(rb"\x1b(\[\??[\d;]{0,32}\$?)?")


class Sequence(NamedTuple):
    """`CSI 4;320;480t` has the final "t" and the numbers (4, 320, 480)."""

    final: str
    numbers: tuple[int, ...]


class ReplyReader:
    """Gives the same replies however the stream is cut. An overlong line is dropped."""

    def __init__(self) -> None:
        self._held = b""
        self._is_overlong = False

    def feed(self, data: bytes) -> Iterator[Sequence | str]:
        data, self._held = self._held + data, b""
        position = 0
        while position < len(data) and (match := _REPLY.match(data, position)):
            position = match.end()
            line = match["line"]
            if match["final"]:
                numbers = tuple(int(part or 0) for part in match["numbers"].split(b";"))
                yield Sequence(match["final"].decode(), numbers)
            elif match["end"]:
                if not self._is_overlong and len(line) <= MAX_LINE_BYTES:
                    yield line.decode(errors="replace").removesuffix("\r")
            elif position == len(data):
                self._is_overlong |= len(line) > MAX_LINE_BYTES
                self._held = b"" if self._is_overlong else line
                return
            elif _OPEN_SEQUENCE.fullmatch(data, position):
                self._held = data[position:]
                return
            elif not line:
                position += 1  # An ESC that begins no sequence.
            self._is_overlong = False
