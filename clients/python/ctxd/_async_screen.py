"""A screen for asyncio. The blocking `Screen` runs one of these on a thread."""

import asyncio
import contextlib
import os
import time
from collections import deque
from collections.abc import AsyncIterator, Callable, Generator, Mapping
from pathlib import Path
from typing import Any, overload

from . import _discovery, _documents, _state, _wire
from ._address import parse_address
from ._connection import Answer, Connection
from ._connector import Connector
from ._documents import Document, Fit, Format, Sheet, Value
from ._drawing import Drawing
from ._errors import Disconnected, Error, Refused, log
from ._events import Event
from ._frame import Frame, finish
from ._notice import notice
from ._pictures import Picture

MAX_QUEUED_EVENTS = 10_000
FIRST_RETRY_SECONDS = 0.1
LAST_RETRY_SECONDS = 1.0
GOODBYE_SECONDS = 2.0


def connect_async(
    address: str | int | os.PathLike[str] | None = None,
    *,
    token: str | None = None,
    token_file: str | os.PathLike[str] | None = None,
    ca: str | os.PathLike[str] | None = None,
    reconnect: bool = False,
    timeout: float = 10.0,
) -> "AsyncScreen":
    """As `connect`. Use the result with `async with`, or await it."""
    if token is not None and token_file is not None:
        raise ValueError("pass token= or token_file=, not both")
    ca = None if ca is None else Path(ca)
    target = _discovery.from_environment(ca) if address is None else parse_address(address, ca)
    token_file = None if token_file is None else Path(token_file).absolute()
    return AsyncScreen(Connector(target, token, token_file, timeout), reconnect)


class AsyncScreen:
    """Has the methods of `Screen`, which describes them. `connect_async` makes one."""

    def __init__(self, connector: Connector, reconnect: bool) -> None:
        self._connector = connector
        # Once a pty's daemon has gone, its path may be anyone's terminal.
        self._reconnects = reconnect and connector.is_socket
        self._connection: Connection | None = None
        self._keeper: asyncio.Task[None] | None = None
        self._end: str | None = None
        self._changed = asyncio.Event()
        self._events: deque[tuple[float, Event]] = deque(maxlen=MAX_QUEUED_EVENTS)
        self._state = _state.State()
        self._held_textures: frozenset[str] = frozenset()

    @property
    def size(self) -> tuple[int, int]:
        return self._connection.size if self._connection else (0, 0)

    @property
    def width(self) -> int:
        return self.size[0]

    @property
    def height(self) -> int:
        return self.size[1]

    def __await__(self) -> Generator[Any, None, "AsyncScreen"]:
        return self.__aenter__().__await__()

    async def __aenter__(self) -> "AsyncScreen":
        if self._keeper is None:
            self._connection = await self._connect(Disconnected if self._reconnects else ())
            self._keeper = asyncio.create_task(self._stay_connected(self._connection))
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        self._finish("the screen is closed")
        if self._keeper is not None:
            self._keeper.cancel()
        if (connection := self._connection) is None:
            return
        try:
            if not self._connector.is_socket:
                # A terminal outlives the connection, and its next reader would get the events.
                goodbye = connection.request(_wire.EVENTS_OFF + _wire.envelope("errors", "off"))
                await asyncio.wait([goodbye], timeout=GOODBYE_SECONDS)
        finally:
            connection.abort()
        await asyncio.wait([connection.closed])

    @contextlib.asynccontextmanager
    async def frame(self) -> AsyncIterator[Frame]:
        frame = Frame()
        yield frame
        await self.show(frame)

    async def show(
        self,
        source: Picture | Frame,
        *,
        style: Sheet | None = None,
        files: Mapping[str, Picture] | None = None,
        fit: Fit = "contain",
        format: Format | None = None,
    ) -> None:
        picture: Document | Drawing
        if isinstance(source, Frame):
            picture = finish(source)
        else:
            picture = _documents.read_document(source, format, fit, files or {})
        if style is not None:
            await self.style(style)

        def remember(answer: Answer) -> None:
            if answer.refusals:
                self._held_textures = frozenset()
            else:
                self._state.show(picture, time.monotonic())

        answer = await self._request(lambda to: [self._encode(picture, to)], remember)
        _raise_refusal(answer, picture.path if isinstance(picture, Document) else None)

    async def style(self, sheet: Sheet) -> None:
        document = _documents.read_sheet(sheet)

        def remember(answer: Answer) -> None:
            if not answer.refusals:
                self._state.sheet = document

        answer = await self._request(lambda to: _envelopes(to, [document.data]), remember)
        _raise_refusal(answer, document.path)

    @overload
    async def set(self, name: str, value: Value, /) -> None: ...
    @overload
    async def set(self, values: Mapping[str, Value], /) -> None: ...
    async def set(self, name: str | Mapping[str, Value], /, *value: Value) -> None:
        if len(value) != isinstance(name, str):
            raise TypeError("set takes a name and a value, or one dictionary of them")
        given = {name: value[0]} if isinstance(name, str) else name
        values = [(key.strip(), _documents.value_text(item)) for key, item in given.items()]
        for key, _ in values:
            if "=" in key:
                raise ValueError(f"a name cannot hold `=`, as {key!r} does")

        def remember(answer: Answer) -> None:
            for index, pair in enumerate(values):
                if index not in answer.refusals:
                    self._state.set(*pair)

        parts = [_state.assignment(*pair) for pair in values]
        _raise_refusal(await self._request(lambda to: _envelopes(to, parts), remember))

    async def surface(
        self,
        *,
        overlay: bool | None = None,
        region: tuple[int, int, int, int] | None = None,
        duration: float | None = None,
    ) -> None:
        options = {}
        if overlay is not None:
            options["layer"] = "overlay" if overlay else "normal"
        if region is not None:
            options["region"] = "{2:d}x{3:d}+{0:d}+{1:d}".format(*region)
        if duration is not None:
            options["for"] = _state.duration(duration)

        def encode(connection: Connection) -> list[bytes]:
            _check_surface(connection)
            return [*(_state.surface({key: options[key]}) for key in options), _wire.ASK_SIZE]

        def remember(answer: Answer) -> None:
            for index, key in enumerate(options):
                if index not in answer.refusals and key != "for":
                    self._state.surface[key] = options[key]
                if index not in answer.refusals and key != "region":
                    self._state.set_lifetime(duration if key == "for" else None, time.monotonic())

        _raise_refusal(await self._request(encode, remember))

    async def clear(self) -> None:
        # On a console the first sequence also turns events off.
        data = _wire.REMOVE_SURFACE + _wire.EVENTS_ON
        await self._request(lambda _: [data], lambda _: self._state.show(None, time.monotonic()))

    async def notify(self, text: str, *, title: str = "", duration: float = 5.0) -> None:
        options = {"layer": "overlay", "queue": "on", "dismiss": "tap"}
        shape = _state.surface({**options, "for": _state.duration(duration)})
        document = notice(text, title)
        if not self._connector.is_socket:
            raise Error(
                "a notice needs a connection of its own, and a terminal has only one; "
                "give ctxd --listen too, and call notify on ctxd.connect(ADDRESS)"
            )
        await self._connected()
        connection = await self._connector.connect(lambda _: None)
        try:
            _check_surface(connection)
            # Drawing before the surface is accepted could leave a picture on the screen for good.
            for data in (shape, document):
                answer = await connection.request(data)
                _raise_refusal(answer)
                if not answer.is_complete:
                    raise Disconnected("ctxd hung up before the notice showed")
        finally:
            connection.abort()

    async def events(self, timeout: float | None = None) -> AsyncIterator[Event]:
        deadline = None if timeout is None else time.monotonic() + timeout
        while event := await self._next_event(deadline):
            yield event

    async def _next_event(self, deadline: float | None) -> Event | None:
        await asyncio.sleep(0)  # A loop that only polls must still let the socket be read.
        while not self._events:
            if self._end is not None and deadline is None:
                return None
            if self._end is not None:
                raise Disconnected(self._end)
            time_left = None if deadline is None else deadline - time.monotonic()
            if time_left is not None and time_left <= 0:
                return None
            with contextlib.suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._changed.wait(), time_left)
        # Events that keep coming must not hold a program past its deadline.
        arrived, _ = self._events[0]
        return self._events.popleft()[1] if deadline is None or arrived <= deadline else None

    def _take_event(self, event: Event) -> None:
        self._events.append((time.monotonic(), event))
        self._wake()

    def _wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    def _finish(self, reason: str) -> None:
        self._end = self._end or reason
        self._wake()

    def _encode(self, picture: Document | Drawing, connection: Connection) -> bytes:
        held, self._held_textures = self._held_textures, frozenset()
        if isinstance(picture, Drawing):
            self._held_textures = picture.textures()
            commands = picture.encode(held, self._state.textures)
            return _state.ctx_frame(commands, connection.is_console)
        if picture.format == "ctx":
            return _state.ctx_frame(picture.data, connection.is_console)
        return _envelopes(connection, [picture.data])[0]

    async def _connected(self) -> Connection:
        while self._end is None:
            if self._connection is None:
                raise Error("not connected yet; use `async with ctxd.connect_async()`, or await it")
            if not self._connection.closed.done():
                return self._connection
            await self._changed.wait()
        raise Disconnected(self._end)

    async def _request(
        self, encode: Callable[[Connection], list[bytes]], remember: Callable[[Answer], None]
    ) -> Answer:
        """Sends until a daemon answers. `remember` gets the answer even if this is cancelled."""

        def on_done(future: asyncio.Future[Answer]) -> None:
            if future.result().is_complete:
                remember(future.result())

        while True:
            connection = await self._connected()
            future = connection.request(*encode(connection))
            future.add_done_callback(on_done)
            answer = await asyncio.shield(future)
            if answer.is_complete:
                return answer

    async def _connect(self, retried: type[Exception] | tuple[type[Exception], ...]) -> Connection:
        delay, last_reason = FIRST_RETRY_SECONDS, None
        while True:
            try:
                return await self._connector.connect(self._take_event)
            except retried as error:
                if str(error) != last_reason:
                    log.warning("ctxd: %s; trying again", last_reason := str(error))
            await asyncio.sleep(delay)
            delay = min(delay * 2, LAST_RETRY_SECONDS)

    async def _stay_connected(self, connection: Connection) -> None:
        try:
            await asyncio.wait([connection.closed])
            while self._reconnects:
                await asyncio.sleep(FIRST_RETRY_SECONDS)
                # A token or a certificate that is wrong now may be in the middle of its renewal.
                connection = await self._connect((Error, OSError))
                await self._restore(connection)
                self._connection = connection
                self._wake()
                await asyncio.wait([connection.closed])
        finally:
            if connection is not self._connection:
                connection.abort()
            self._finish(f"ctxd at {self._connector.address} has gone")

    async def _restore(self, connection: Connection) -> None:
        self._held_textures = frozenset()
        parts = self._state.restoring_parts(connection.is_console, time.monotonic())
        values = self._state.value_parts()
        answer = await connection.request(*parts, *values, _wire.ASK_SIZE)
        reasons = [reason for index, reason in answer.refusals.items() if index < len(parts)]
        if len(reasons) < len(answer.refusals):
            # A value may need a later one, as a choice needs its options.
            reasons += (await connection.request(*values)).refusals.values()
        for reason in reasons:
            log.warning("ctxd: not put back after reconnecting: %s", reason)


def _envelopes(connection: Connection, parts: list[bytes]) -> list[bytes]:
    if connection.is_console:
        raise Refused("a console shows only text and ctx; run ctxd with --pty, or use a socket")
    return parts


def _check_surface(connection: Connection) -> None:
    if connection.is_console:
        raise Refused("a console has no overlays, regions or durations; use another input")
    if not connection.modes.get(_wire.SURFACE_MODE):
        raise Refused("the daemon is too old for overlays, regions and durations; upgrade it")


def _raise_refusal(answer: Answer, path: Path | None = None) -> None:
    if reason := answer.reason():
        # A reason starts with a line of the document, with the name of an import, or with neither.
        separator = ":" if reason[0].isdigit() else ": "
        raise Refused(f"{path}{separator}{reason}" if path else reason)
