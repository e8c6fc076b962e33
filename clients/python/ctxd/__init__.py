"""Draw on a ctxd screen, show interfaces and read their events.

with ctxd.connect() as screen:
    screen.show("panel.ggui")
    for event in screen.events():
        screen.set("status.text", event.name)
"""

from ._async_screen import AsyncScreen, connect_async
from ._errors import Disconnected, Error, Refused
from ._events import Event, KeyEvent, PointerEvent
from ._frame import Frame
from ._screen import Screen, connect
from ._wire import quote

__all__ = [
    "AsyncScreen",
    "Disconnected",
    "Error",
    "Event",
    "Frame",
    "KeyEvent",
    "PointerEvent",
    "Refused",
    "Screen",
    "connect",
    "connect_async",
    "quote",
]
