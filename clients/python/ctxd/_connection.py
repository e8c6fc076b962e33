"""One connection to a daemon: requests go out, and each gets its answer in order."""

import asyncio
import re
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from . import _wire
from ._errors import log
from ._events import Event, parse_event
from ._replies import ReplyReader, Sequence

MAX_REMEMBERED_WARNINGS = 1000
_FIRST_LINE = re.compile(r"^((?:refused: )?1:)(\d+)")
_START_OF_STREAM = re.compile(r"^1:1: error: ")


class Output(Protocol):
    def write(self, data: bytes, /) -> None: ...
    def abort(self) -> None: ...


@dataclass
class Answer:
    """What the daemon made of a request."""

    refusals: dict[int, str] = field(default_factory=dict)
    """The first reason for each refused part, by the part's index."""
    is_complete: bool = False
    """False if the connection ended first."""
    parts_read: int = 0
    frames: frozenset[int] = frozenset()
    """The indices of the parts that are ctx frames."""

    def reason(self) -> str | None:
        """The first refusal, without the position that the daemon gives to those that have none."""
        reason = next(iter(self.refusals.values()), None)
        return reason and _START_OF_STREAM.sub("", reason)


def _without_opener(position: re.Match[str]) -> str:
    """The column in the program's own text, which follows the opener on the first line."""
    return f"{position[1]}{max(int(position[2]) - len(_wire.OPENER), 1)}"


class Connection(asyncio.Protocol):
    def __init__(self, on_event: Callable[[Event], None]) -> None:
        self.output: Output | None = None
        self.closed: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.size = (0, 0)
        self.modes: dict[int, int] = {}
        self.last_words: str | None = None
        """A refusal that came before any request, such as that there are too many clients."""
        self._on_event = on_event
        self._reader = ReplyReader()
        self._pending: deque[tuple[Answer, asyncio.Future[Answer]]] = deque()
        self._warnings: set[str] = set()
        self._has_answered = False

    @property
    def is_console(self) -> bool:
        return self.modes.get(_wire.SURFACE_MODE) == 2

    def request(self, *parts: bytes) -> asyncio.Future[Answer]:
        """Sends the parts together. The future is done when they show, or the connection ends."""
        future: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        if self.output is None or self.closed.done():
            future.set_result(Answer())
            return future
        frames = frozenset(index for index, part in enumerate(parts) if _wire.OPEN_FRAME in part)
        self._pending.append((Answer(frames=frames), future))
        # Asking for the cursor costs no frame, and its answer tells which part a refusal is about.
        self.output.write(_wire.ASK_CURSOR.join(parts) + _wire.ASK_SHOWN)
        return future

    def abort(self) -> None:
        if self.output is not None and not self.closed.done():
            self.output.abort()

    def data_received(self, data: bytes) -> None:
        for reply in self._reader.feed(data):
            if isinstance(reply, Sequence):
                self._take_sequence(reply)
            elif reply.startswith("message "):
                self._take_message(reply.removeprefix("message "))
            elif event := parse_event(reply):
                self._on_event(event)

    def connection_lost(self, exc: Exception | None) -> None:
        while self._pending:
            self._finish_request(is_complete=False)
        if not self.closed.done():
            self.closed.set_result(None)

    def _take_sequence(self, sequence: Sequence) -> None:
        match sequence:
            case Sequence("n", (0,)) if self._pending:
                self._has_answered = True
                self._finish_request(is_complete=True)
            case Sequence("R", _) if self._pending:
                self._pending[0][0].parts_read += 1
            case Sequence("t", (4, height, width)):
                self.size = (width, height)
            case Sequence("$y", (mode, state)):
                self.modes[mode] = state

    def _finish_request(self, is_complete: bool) -> None:
        answer, future = self._pending.popleft()
        answer.is_complete = is_complete
        if not future.done():
            future.set_result(answer)

    def _take_message(self, message: str) -> None:
        if self._pending and self._pending[0][0].parts_read in self._pending[0][0].frames:
            message = _FIRST_LINE.sub(_without_opener, message)
        reason = message.removeprefix("refused: ")
        if reason != message and not self._has_answered:
            self.last_words = self.last_words or _START_OF_STREAM.sub("", reason)
        elif reason != message and self._pending:
            answer = self._pending[0][0]
            answer.refusals.setdefault(answer.parts_read, reason)
        elif message not in self._warnings:
            # An animation would repeat a warning with every frame.
            if len(self._warnings) == MAX_REMEMBERED_WARNINGS:
                self._warnings.clear()
            self._warnings.add(message)
            log.warning("ctxd: %s", message)
