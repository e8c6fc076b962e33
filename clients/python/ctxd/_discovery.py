"""Finds the daemon when the program names none."""

import asyncio
import contextlib
import json
import os
import socket
import struct
import tempfile
from collections.abc import AsyncIterator
from pathlib import Path

from ._address import DEFAULT_PORT, Address, Descriptors, Device, UnixSocket, parse_address

# The daemon's default input, and those of its system service.
USUAL_INPUTS = [f"127.0.0.1:{DEFAULT_PORT}", "/run/ctxd.sock", "/run/ctxd/draw.sock"]
CONTROL_TIMEOUT = 2.0


def from_environment(ca: Path | None) -> Address | None:
    """The terminal of a program that ctxd runs, or else `$CTXD_TO`."""
    if os.environ.get("CTX_BACKEND") == "ctx" and ca is None:
        for descriptor in (1, 0, 2):
            if os.isatty(descriptor):
                return Descriptors(descriptor, descriptor)
        with contextlib.suppress(OSError):
            os.close(os.open("/dev/tty", os.O_RDWR | os.O_NOCTTY))
            return Device(Path("/dev/tty"), is_shared=True)
    if name := os.environ.get("CTXD_TO"):
        return parse_address(name, ca)
    if ca is not None:
        raise ValueError("ca= needs a tls:// address")
    return None


async def local_inputs() -> AsyncIterator[Address]:
    """The inputs on this machine that are worth trying, best first."""
    for name in USUAL_INPUTS:
        yield parse_address(name)
    try:
        inputs = await asyncio.wait_for(_ask_own_daemon(), CONTROL_TIMEOUT)
    except (OSError, ValueError, KeyError, AttributeError, asyncio.TimeoutError):
        return
    for address in inputs:
        yield address


def _control_path() -> Path:
    if folder := os.environ.get("RUNTIME_DIRECTORY"):
        return Path(folder, "control")
    if folder := os.environ.get("XDG_RUNTIME_DIR"):
        return Path(folder, "ctxd", "control")
    return Path(tempfile.gettempdir(), f"ctxd-{os.geteuid()}", "control")


async def _ask_own_daemon() -> list[Address]:
    """The sockets that `ctxd ctl status` would list."""
    reader, writer = await asyncio.open_unix_connection(_control_path())
    with contextlib.closing(writer):
        peer = writer.get_extra_info("socket").getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
        process, user, _ = struct.unpack("iII", peer)
        # Anyone can make a folder of that name under /tmp.
        if user not in (0, os.geteuid()):
            return []
        writer.write(b'"status"\n')
        await reader.readline()
        status = json.loads(await reader.read())
    inputs: list[Address] = []
    for line in status["inputs"]:
        match line.split(" ", 1):
            case ["tcp", name] if " " not in name:
                inputs.append(parse_address(name))
            case ["socket", path]:
                inputs.append(UnixSocket(Path(f"/proc/{process}/cwd", path).resolve()))
    return inputs
