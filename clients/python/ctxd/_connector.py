"""Opens a connection, sends the token, and checks that ctxd is at the other end."""

import asyncio
import os
import ssl
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import _discovery, _wire
from ._address import Address, Tcp, UnixSocket
from ._connection import Connection
from ._errors import Disconnected, Error, Refused
from ._events import Event

_HELLO = b"".join(
    [
        _wire.envelope("errors", "on"),
        _wire.EVENTS_ON,
        _wire.ask_mode(_wire.CTX_MODE),
        _wire.ask_mode(_wire.SURFACE_MODE),
        _wire.ASK_SIZE,
    ]
)


class Unreachable(Disconnected):
    """Nothing took the connection, so another address or another time may do."""


@dataclass
class Connector:
    address: Address | None
    """None until a local daemon has been found."""
    token: str | None
    token_file: Path | None
    timeout: float

    @property
    def is_socket(self) -> bool:
        return self.address is None or isinstance(self.address, Tcp | UnixSocket)

    async def connect(self, on_event: Callable[[Event], None]) -> Connection:
        if self.address is not None:
            return await self._connect_to(self.address, on_event)
        failures = []
        async for address in _discovery.local_inputs():
            try:
                connection = await self._connect_to(address, on_event)
            except Unreachable as error:
                failures.append(str(error))
            else:
                self.address = address
                return connection
        raise Unreachable(
            "; ".join(["found no daemon: start ctxd, or give its address", *failures])
        )

    async def _connect_to(self, address: Address, on_event: Callable[[Event], None]) -> Connection:
        token = self.token_file.read_text("utf-8") if self.token_file else self.token
        auth = b"" if token is None else _wire.envelope("auth", token.strip())
        connection = Connection(on_event)
        try:
            await self._open(address, connection)
            await self._greet(address, connection, auth)
        except BaseException:
            connection.abort()
            raise
        return connection

    async def _open(self, address: Address, connection: Connection) -> None:
        try:
            await asyncio.wait_for(address.open(connection), self.timeout)
        except ssl.SSLCertVerificationError as error:
            cause = error.verify_message.rstrip(".")
            if "self" in cause or "issuer" in cause:
                cause += "; ca= takes the file of the certificate that signed it"
            raise Error(f"the certificate of {address} is not trusted: {cause}") from error
        except ssl.SSLError as error:
            raise Error(f"{address} does not speak TLS; has its input cert= and key=?") from error
        except asyncio.TimeoutError:
            raise Unreachable(f"cannot reach ctxd at {address} in {self.timeout:g} s") from None
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
            raise Unreachable(
                f"cannot reach ctxd at {address}: {reason or 'it hung up'}"
            ) from error

    async def _greet(self, address: Address, connection: Connection, auth: bytes) -> None:
        try:
            answer = await asyncio.wait_for(connection.request(auth + _HELLO), self.timeout)
        except asyncio.TimeoutError:
            answer = None
        if reason := connection.last_words:
            needs_token = not auth and "token" in reason
            raise Refused(reason + ("; here, pass token= or token_file=" if needs_token else ""))
        if answer is None:
            hint = "is it an input of ctxd, and is the token right?"
            raise Disconnected(f"{address} did not answer in {self.timeout:g} s; {hint}")
        if not answer.is_complete or connection.modes.get(_wire.CTX_MODE) != 2:
            raise Disconnected(f"{address} does not answer as ctxd does; is it an input of ctxd?")
