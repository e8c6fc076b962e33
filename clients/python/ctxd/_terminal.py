"""A connection over a terminal or the standard streams.

The descriptors stay blocking, since `print` shares them. So a thread does the writing.
"""

import asyncio
import contextlib
import os
import queue
import termios
import threading
import tty
from collections.abc import Iterator

from ._connection import Connection
from ._wire import ASK_SHOWN


class Terminal:
    """Owns `incoming` and `outgoing`. `is_shared` says that the program also prints there."""

    def __init__(
        self, incoming: int, outgoing: int, is_shared: bool, connection: Connection
    ) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._connection = connection
        self._loop = asyncio.get_running_loop()
        self._writes: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._settings = termios.tcgetattr(incoming) if os.isatty(incoming) else None
        # Replies must not be echoed, or held back until a line ends.
        if self._settings is not None:
            (tty.setcbreak if is_shared else tty.setraw)(incoming, termios.TCSANOW)
        threading.Thread(target=self._write_all, name="ctxd writer", daemon=True).start()
        try:
            self._loop.add_reader(incoming, self._read)
        except OSError:
            self.abort()
            raise

    def write(self, data: bytes) -> None:
        self._writes.put(data)

    def abort(self) -> None:
        if self._connection.closed.done():
            return
        self._loop.remove_reader(self._incoming)
        if self._settings is not None:
            with contextlib.suppress(termios.error):
                termios.tcsetattr(self._incoming, termios.TCSANOW, self._settings)
        os.close(self._incoming)
        self._writes.put(None)
        self._connection.connection_lost(None)

    def _read(self) -> None:
        try:
            data = os.read(self._incoming, 1 << 16)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            self._connection.data_received(data)
        else:
            self.abort()

    def _write_all(self) -> None:
        try:
            while (data := self._writes.get()) is not None:
                # Once the question is answered the program may print or exit, so the terminal's
                # settings are put back before it is asked.
                body = data.removesuffix(ASK_SHOWN)
                with self._unprocessed_output():
                    self._write(body)
                self._write(data[len(body) :])
        except (OSError, termios.error):
            with contextlib.suppress(RuntimeError):  # The loop has ended.
                self._loop.call_soon_threadsafe(self.abort)
        finally:
            os.close(self._outgoing)

    def _write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[os.write(self._outgoing, rest) :]

    @contextlib.contextmanager
    def _unprocessed_output(self) -> Iterator[None]:
        """A terminal turns LF into CR LF, which `print` needs and which would change a value."""
        was_on = os.isatty(self._outgoing) and self._set_output_processing(False)
        try:
            yield
        finally:
            if was_on:
                self._set_output_processing(True)

    def _set_output_processing(self, is_on: bool) -> bool:
        """Returns whether that was a change."""
        settings = termios.tcgetattr(self._outgoing)
        if bool(settings[tty.OFLAG] & termios.OPOST) == is_on:
            return False
        settings[tty.OFLAG] ^= termios.OPOST
        termios.tcsetattr(self._outgoing, termios.TCSANOW, settings)
        return True
