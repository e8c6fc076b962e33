"""What a screen shows, kept so that a new connection can be given it. Nothing here does I/O."""

from dataclasses import dataclass, field

from . import _wire
from ._documents import Document
from ._drawing import Drawing

# As many as a graph has entries, and as many bytes as a client has for textures.
MAX_VALUES = 20_000
MAX_TEXTURE_BYTES = 96 << 20


def ctx_frame(commands: bytes, is_console: bool) -> bytes:
    # On a console a picture starts at the cursor's line.
    home = _wire.CURSOR_HOME if is_console else b""
    return home + _wire.OPEN_FRAME + commands + b"\ndone"


def assignment(name: str, value: str) -> bytes:
    return _wire.envelope("set", f"{name}={value}")


def surface(options: dict[str, str]) -> bytes:
    return _wire.envelope("surface", ",".join(f"{key}={value}" for key, value in options.items()))


def duration(seconds: float) -> str:
    if not 0 < seconds < float("inf"):
        raise ValueError(f"a duration is a number of seconds above 0, not {seconds}")
    return f"{max(round(seconds * 1000), 1)}ms"


@dataclass
class State:
    surface: dict[str, str] = field(default_factory=dict)
    """The options of the `surface` envelope, but for the duration."""
    lifetime: float | None = None
    shown_at: float | None = None
    """When the lifetime began to count, which is once there is a picture."""
    sheet: Document | None = None
    picture: Document | Drawing | None = None
    values: dict[str, str] = field(default_factory=dict)
    bindings: dict[str, str] = field(default_factory=dict)
    textures: dict[str, bytes] = field(default_factory=dict)
    """The commands that defined each texture, with the one used last at the end."""

    def show(self, picture: Document | Drawing | None, now: float) -> None:
        self.picture = picture
        self.values.clear()
        if self.shown_at is None and picture is not None:
            self.shown_at = now
        if isinstance(picture, Drawing):
            self._keep_textures(picture)

    def set_lifetime(self, lifetime: float | None, now: float) -> None:
        """For a new `for=`, or with None a new `layer=`. Either empties a surface that has gone."""
        has_gone = self._time_left(now) == 0
        if has_gone:
            self.show(None, now)
        if has_gone or lifetime is not None:
            self.lifetime = lifetime
            self.shown_at = None if self.picture is None else now

    def set(self, name: str, value: str) -> None:
        if "." not in name:
            self.bindings[name] = value
            return
        name = name.replace(".TYPEARG.", ".", 1)
        # A graph's entries are in the order in which they were added, so a value keeps its place
        # unless it was removed or has replaced entries.
        replaced = (
            [key for key in self.values if key.startswith(name + ".")] if ".data" in name else []
        )
        for key in replaced:
            del self.values[key]
        if self.values.get(name) == "":
            del self.values[name]
        self.values[name] = value
        if not value and len(self.values) > MAX_VALUES:
            del self.values[name]

    def restoring_parts(self, is_console: bool, now: float) -> list[bytes]:
        """All that a new connection needs before `value_parts`."""
        options = dict(self.surface)
        if (time_left := self._time_left(now)) == 0:
            self.show(None, now)
        if time_left is not None:
            options["for"] = duration(max(time_left, 0.001))
        parts = [surface(options)] if options else []
        parts += [self.sheet.data] if self.sheet else []
        parts += [assignment(*binding) for binding in self.bindings.items()]
        if isinstance(self.picture, Drawing):
            commands = self.picture.encode(frozenset(), self.textures)
            parts.append(ctx_frame(commands, is_console))
        elif self.picture is not None:
            is_ctx = self.picture.format == "ctx"
            parts.append(ctx_frame(self.picture.data, is_console) if is_ctx else self.picture.data)
        return parts

    def value_parts(self) -> list[bytes]:
        return [assignment(*value) for value in self.values.items()]

    def _time_left(self, now: float) -> float | None:
        if self.lifetime is None or self.shown_at is None:
            return self.lifetime
        return max(self.shown_at + self.lifetime - now, 0)

    def _keep_textures(self, drawing: Drawing) -> None:
        for name in drawing.needs & self.textures.keys():
            self.textures[name] = self.textures.pop(name)
        for name, definition in drawing.defines.items():
            self.textures.pop(name, None)
            self.textures[name] = definition
        excess = sum(map(len, self.textures.values())) - MAX_TEXTURE_BYTES
        while excess > 0:
            excess -= len(self.textures.pop(next(iter(self.textures))))
