"""A screen with blocking calls."""

import asyncio
import contextlib
import os
import threading
import time
import weakref
from collections.abc import Coroutine, Iterator, Mapping
from typing import Any, TypeVar, overload

from ._async_screen import AsyncScreen, connect_async
from ._documents import Fit, Format, Sheet, Value
from ._errors import Disconnected
from ._events import Event
from ._frame import Frame
from ._pictures import Picture

T = TypeVar("T")


def connect(
    address: str | int | os.PathLike[str] | None = None,
    *,
    token: str | None = None,
    token_file: str | os.PathLike[str] | None = None,
    ca: str | os.PathLike[str] | None = None,
    reconnect: bool = False,
    timeout: float = 10.0,
) -> "Screen":
    """Connects to a daemon.

    `address` is `HOST:PORT`, a host or a port alone, `tls://HOST:PORT`, the path of a Unix socket
    or a pty, or `-` for the standard streams. Without one, it is the program's terminal if ctxd
    runs it, else `$CTXD_TO`, else a daemon on this machine.

    `ca` is a PEM file of the certificates to trust, in place of the system's. With `reconnect`,
    calls wait for a daemon that is absent, and one that comes back is given the picture again.
    `timeout` limits each attempt to connect, in seconds.
    """
    return Screen(
        connect_async(
            address, token=token, token_file=token_file, ca=ca, reconnect=reconnect, timeout=timeout
        )
    )


class _LoopThread:
    """Reads events and reconnects while the program is busy with something else."""

    def __init__(self, screen: AsyncScreen) -> None:
        self._screen = screen
        self._loop = asyncio.new_event_loop()
        self._lock = threading.RLock()
        self._is_stopping = False
        self._process = os.getpid()
        self._thread = threading.Thread(target=self._run, name="ctxd", daemon=True)
        self._thread.start()

    def call(self, coroutine: Coroutine[Any, Any, T]) -> T:
        with self._lock:
            if self._is_stopping or self._process != os.getpid():
                coroutine.close()
                raise Disconnected("the screen is closed, or belongs to another process")
            future = asyncio.run_coroutine_threadsafe(coroutine, self._loop)
        try:
            return future.result()
        finally:
            future.cancel()  # After Ctrl-C.

    def stop(self) -> None:
        if self._process != os.getpid():
            return
        with self._lock:
            self._is_stopping = True
            self._loop.call_soon_threadsafe(self._loop.stop)
        # The garbage collector may call this on any thread.
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _run(self) -> None:
        with contextlib.closing(self._loop) as loop:
            loop.run_forever()
            loop.run_until_complete(self._screen.close())
            # Calls from other threads end now, with `Disconnected`.
            if tasks := asyncio.all_tasks(loop):
                loop.run_until_complete(asyncio.wait(tasks))


class Screen:
    """A client's surface on a daemon. `connect` makes one, and any thread may use it.

    Each call returns once its result is in the daemon's framebuffer. It raises `Refused` if the
    daemon did not take it, and `Disconnected` if the daemon has gone.
    """

    def __init__(self, screen: AsyncScreen) -> None:
        self._screen = screen
        self._thread = _LoopThread(screen)
        # This also runs at exit, and so puts a terminal's settings back.
        self._stop = weakref.finalize(self, self._thread.stop)
        try:
            self._thread.call(screen.__aenter__())
        except BaseException:
            self.close()
            raise

    @property
    def size(self) -> tuple[int, int]:
        """The width and height of the canvas, in pixels."""
        return self._screen.size

    @property
    def width(self) -> int:
        return self._screen.width

    @property
    def height(self) -> int:
        return self._screen.height

    def __enter__(self) -> "Screen":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnects. The last picture stays on the screen, unless it is an overlay."""
        self._stop()

    @contextlib.contextmanager
    def frame(self) -> Iterator[Frame]:
        """Shows what the block draws, in place of the last picture. After an exception, nothing."""
        frame = Frame()
        yield frame
        self.show(frame)

    def show(
        self,
        source: Picture | Frame,
        *,
        style: Sheet | None = None,
        files: Mapping[str, Picture] | None = None,
        fit: Fit = "contain",
        format: Format | None = None,
    ) -> None:
        """Shows GGUIML, GSK, ctx or a picture, given as a path, text, bytes or a Pillow image.

        An interface's imports and images are read from beside it. `files` gives it more, by the
        paths that it knows them by. `fit` scales a picture. `format` overrides what is detected.
        """
        show = self._screen.show(source, style=style, files=files, fit=fit, format=format)
        self._thread.call(show)

    def style(self, sheet: Sheet) -> None:
        """Replaces the style sheet of this and later interfaces: CSS or ISTF, as a path or text."""
        self._thread.call(self._screen.style(sheet))

    @overload
    def set(self, name: str, value: Value, /) -> None: ...
    @overload
    def set(self, values: Mapping[str, Value], /) -> None: ...
    def set(self, *arguments: Any) -> None:
        """Sets `ELEMENT.ARGUMENT` or a style binding. A dictionary of them shows in one frame."""
        self._thread.call(self._screen.set(*arguments))

    def surface(
        self,
        *,
        overlay: bool | None = None,
        region: tuple[int, int, int, int] | None = None,
        duration: float | None = None,
    ) -> None:
        """Puts the surface above all others, in (x, y, width, height), or up for some seconds."""
        self._thread.call(self._screen.surface(overlay=overlay, region=region, duration=duration))

    def clear(self) -> None:
        """Takes the picture away, so that what is beneath it shows."""
        self._thread.call(self._screen.clear())

    def notify(self, text: str, *, title: str = "", duration: float = 5.0) -> None:
        """Queues a notice, which shows over everything for `duration` seconds or until a tap."""
        self._thread.call(self._screen.notify(text, title=title, duration=duration))

    def events(self, timeout: float | None = None) -> Iterator[Event]:
        """Yields events, oldest first, until the connection ends.

        With `timeout` it yields those that are waiting or come within that many seconds, and raises
        `Disconnected` if the connection ends.
        """
        deadline = None if timeout is None else time.monotonic() + timeout
        try:
            while event := self._thread.call(self._screen._next_event(deadline)):
                yield event
        except Disconnected:
            if timeout is not None:
                raise
