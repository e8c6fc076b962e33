"""A real daemon for each test. `$CTXD` names the binary."""

import contextlib
import io
import json
import os
import re
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from unittest import mock

import ctxd
from PIL import Image

PACKAGE = Path(__file__).resolve().parent.parent
ROOT = PACKAGE.parent.parent
BINARY = os.path.abspath(os.environ.get("CTXD") or ROOT / "target/debug/ctxd")  # noqa: PTH100
# Only a failing test waits this long.
PATIENCE = 60
RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)

PANEL = """!GGUIML
top-left 200x40 slider 'level'
	TYPEARG value=30 event="dim(@value)"
top-left(0,50) 200x40 button 'echo'
	TYPEARG text='Echo' event="echo($status:@text)"
top-left(0,100) 200x40 label 'status'
"""

T = TypeVar("T")


def wait_for(what: str, find: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + PATIENCE
    while not (found := find()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.01)
    return found


def picture_file(color: tuple[int, ...], format: str = "PNG", size: tuple = (8, 4)) -> bytes:
    file = io.BytesIO()
    Image.new("RGB", size, color).save(file, format)
    return file.getvalue()


def next_event(screen: ctxd.Screen) -> ctxd.Event:
    return next(screen.events(PATIENCE))


class Daemon:
    """It listens on `socket` in its folder, and on whatever the arguments add."""

    def __init__(self, folder: Path, arguments: tuple[str, ...], size: str) -> None:
        self.folder, self.socket = folder, folder / "draw.sock"
        self._page: socket.socket | None = None
        command = [BINARY, "--size", size, "--threads", "1", "--socket", "draw.sock"]
        command += ["--control", "control", "--display", "web:127.0.0.1:0", *arguments]
        with (folder / "log").open("w") as log, (folder / "stdout").open("w") as stdout:
            self.process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=stdout, stderr=log
            )

    def logged(self, pattern: str) -> re.Match[str]:
        def find() -> re.Match[str] | None:
            has_ended = self.process.poll() is not None
            log = (self.folder / "log").read_text()
            assert re.search(pattern, log) or not has_ended, log
            return re.search(pattern, log)

        return wait_for(pattern, find)

    @property
    def port(self) -> int:
        return int(self.logged(r"listening on 127.0.0.1:(\d+)")[1])

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        if self._page:
            self._page.close()

    def _control(self, request: str) -> bytes:
        with socket.socket(socket.AF_UNIX) as control, control.makefile("rb") as reply:
            control.connect(str(self.folder / "control"))
            control.sendall(f'"{request}"\n'.encode())
            reply.readline()
            return reply.read()

    def status(self) -> dict:
        return json.loads(self._control("status"))

    def screenshot(self) -> Image.Image:
        return Image.open(io.BytesIO(self._control("screenshot"))).convert("RGB")

    def pixel(self, x: int, y: int) -> tuple[int, ...]:
        return self.screenshot().getpixel((x, y))

    def input(self, **message: object) -> None:
        """Sends input as the live page does."""
        if self._page is None:
            port = int(self.logged(r"http://127.0.0.1:(\d+)")[1])
            self._page = socket.create_connection(("127.0.0.1", port))
            self._page.sendall(
                b"GET /live HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\n"
                b"Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
                b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
            )
            assert self._page.recv(12) == b"HTTP/1.1 101"
        text = json.dumps(message).encode()
        self._page.sendall(bytes([0x81, 0x80 | len(text), 0, 0, 0, 0]) + text)

    def tap(self, x: int, y: int) -> None:
        for kind in ("press", "release"):
            self.input(type=kind, x=x, y=y, button=1, touch=False)


class DaemonTest(unittest.TestCase):
    def setUp(self) -> None:
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        # No test may find a daemon but its own.
        self.stack.enter_context(mock.patch("ctxd._discovery.USUAL_INPUTS", []))
        own = {"RUNTIME_DIRECTORY": str(self.folder), "PYTHONPATH": str(PACKAGE)}
        self.stack.enter_context(mock.patch.dict(os.environ, own, CTXD_TO="", CTX_BACKEND=""))

    def start(self, *arguments: str, size: str = "200x150") -> Daemon:
        self.daemon = Daemon(self.folder, arguments, size)
        self.stack.callback(self.daemon.kill)
        self.daemon.logged("screen is ready")
        return self.daemon

    def connect(self, address: object = None, **options: object) -> ctxd.Screen:
        """To the Unix socket, by default."""
        options.setdefault("timeout", PATIENCE)
        return self.stack.enter_context(ctxd.connect(address or self.daemon.socket, **options))

    def write(self, name: str, contents: str | bytes) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def tool(self, *arguments: object) -> None:
        command = [BINARY, *map(str, arguments)]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)

    def assert_shows(self, name: str, contents: str | None = None, *flags: object) -> None:
        """The screen is what `ctxd render` makes of a file, which is not blank."""
        path = self.folder / name if contents is None else self.write(name, contents)
        size = "{}x{}".format(*self.daemon.screenshot().size)
        self.tool("render", path, "--size", size, "--background", "black", "-o", "ref.png", *flags)
        with Image.open(self.folder / "ref.png") as file:
            expected = file.convert("RGB")
        self.assertIsNone(expected.getcolors(1))
        # A control takes a moment to move.
        wait_for(name, lambda: self.daemon.screenshot().tobytes() == expected.tobytes())
