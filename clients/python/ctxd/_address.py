"""Where a daemon is, and how to open a connection to it."""

import asyncio
import contextlib
import ipaddress
import os
import socket
import ssl
import stat
from dataclasses import dataclass
from pathlib import Path

from ._connection import Connection

DEFAULT_PORT = 7020
# With these, a host that has lost its power is noticed in under half a minute.
_KEEPALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}


@dataclass(frozen=True)
class Tcp:
    host: str
    port: int
    tls: ssl.SSLContext | None = None

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'tls://' if self.tls else ''}{host}:{self.port}"

    async def open(self, connection: Connection) -> None:
        transport, _ = await asyncio.get_running_loop().create_connection(
            lambda: connection, self.host, self.port, ssl=self.tls
        )
        connection.output = transport
        if stream := transport.get_extra_info("socket"):
            stream.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _KEEPALIVE.items():
                if hasattr(socket, name):
                    stream.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


@dataclass(frozen=True)
class UnixSocket:
    path: Path

    def __str__(self) -> str:
        return str(self.path)

    async def open(self, connection: Connection) -> None:
        loop = asyncio.get_running_loop()
        connection.output, _ = await loop.create_unix_connection(lambda: connection, str(self))


@dataclass(frozen=True)
class Device:
    """A pty or a serial port. `is_shared` says that it is the program's own terminal."""

    path: Path
    is_shared: bool = False

    def __str__(self) -> str:
        return "this program's terminal" if self.is_shared else str(self.path)

    async def open(self, connection: Connection) -> None:
        from ._terminal import Terminal  # Not every system has termios.

        device = os.open(self.path, os.O_RDWR | os.O_NOCTTY)
        if not os.isatty(device):
            os.close(device)
            raise OSError("it is neither a socket nor a terminal")
        connection.output = Terminal(device, os.dup(device), self.is_shared, connection)


@dataclass(frozen=True)
class Descriptors:
    incoming: int
    outgoing: int

    def __str__(self) -> str:
        return "this program's standard streams"

    async def open(self, connection: Connection) -> None:
        from ._terminal import Terminal

        incoming, outgoing = os.dup(self.incoming), os.dup(self.outgoing)
        connection.output = Terminal(incoming, outgoing, True, connection)


Address = Tcp | UnixSocket | Device | Descriptors


def parse_address(name: str | int | os.PathLike[str], ca: Path | None = None) -> Address:
    """Takes what `ctxd send --to` takes, and `-` for the standard streams."""
    if isinstance(name, os.PathLike):
        address = _at_path(Path(name))
    elif (text := str(name)).startswith("tls://"):
        return Tcp(*_host_and_port(text.removeprefix("tls://")), _tls_context(ca))
    elif text.startswith("tcp://"):
        address = Tcp(*_host_and_port(text.removeprefix("tcp://")))
    elif "://" in text:
        raise ValueError(f"{text!r} is no input of ctxd; use HOST:PORT, tls://HOST:PORT or a path")
    elif text == "-":
        address = Descriptors(0, 1)
    elif "/" in text or text.endswith((".sock", ".socket")) or _kind_of(Path(text)):
        address = _at_path(Path(text))
    else:
        address = Tcp(*_host_and_port(text))
    if ca is not None:
        raise ValueError(f"ca= is for TLS, and {address} is not a tls:// address")
    return address


def _kind_of(path: Path) -> int | None:
    """The type of the file, if it is a socket or a device."""
    with contextlib.suppress(OSError):
        if (kind := stat.S_IFMT(path.stat().st_mode)) in (stat.S_IFSOCK, stat.S_IFCHR):
            return kind
    return None


def _at_path(path: Path) -> Address:
    # A relative path must mean the same socket after the program has changed its folder.
    return Device(path) if _kind_of(path) == stat.S_IFCHR else UnixSocket(path.absolute())


def _host_and_port(text: str) -> tuple[str, int]:
    with contextlib.suppress(ValueError):
        return str(ipaddress.IPv6Address(text.strip("[]"))), DEFAULT_PORT
    if ":" not in text and not text.isdecimal():
        text = f"{text}:{DEFAULT_PORT}"
    host, _, port = text.rpartition(":")
    if not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError(f"{port!r} is no port; an address is HOST:PORT")
    return host.strip("[]") or "127.0.0.1", int(port)


def _tls_context(ca: Path | None) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise ValueError(f"cannot read certificates from {ca}: {error}") from error
    # As ctxd's own tools do, trust a server's own certificate, and a CA that states no key usage.
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
