"""What the user of the screen did."""

import json
import re
from dataclasses import dataclass

_POINTER = re.compile(r"p([pmr]) (-?\d{1,9}) (-?\d{1,9}) (\d{1,3})", re.ASCII)
_ACTIONS = {"p": "press", "m": "move", "r": "release"}


@dataclass(frozen=True)
class Event:
    """From an interface, `event="dim(@value)"` gives the name "dim" and the arguments ["57"]."""

    name: str
    args: list[str]


@dataclass(frozen=True)
class PointerEvent(Event):
    """Named "press", "move" or "release". Button 1 is also a touch; 2 is middle and 3 right."""

    x: int
    y: int
    button: int


@dataclass(frozen=True)
class KeyEvent(Event):
    """Named "key". `key` is a character, or a name such as "space" or "control-c"."""

    key: str


def parse_event(line: str) -> Event | None:
    """None if the line is no event that this version knows."""
    if pointer := _POINTER.fullmatch(line):
        action, *numbers = pointer.groups()
        return PointerEvent(_ACTIONS[action], numbers, *map(int, numbers))
    match line.split(" ", 2):
        case [key] if key:
            return KeyEvent("key", [key], key)
        case ["event", name, arguments]:
            try:
                args = json.loads(arguments)
            except (ValueError, RecursionError):
                return None
            if isinstance(args, list) and all(isinstance(arg, str) for arg in args):
                return Event(name, args)
    return None
