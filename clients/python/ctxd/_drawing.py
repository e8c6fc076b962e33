"""A finished frame, and the textures that must go with it."""

from collections.abc import Mapping
from dataclasses import dataclass

from . import _wire

_FILE_FORMAT = 33


def texture_definition(name: str, width: int, height: int, format: int, data: bytes) -> bytes:
    numbers = " ".join(map(_wire.number, (width, height, format)))
    return f"defineTexture {_wire.ctx_string(name)} {numbers} ".encode() + _wire.ctx_blob(data)


@dataclass(frozen=True)
class Drawing:
    """A finished frame."""

    commands: bytes
    images: Mapping[str, bytes]
    """The files of `Frame.image`, by their textures' names."""
    defines: Mapping[str, bytes]
    """The last `defineTexture` among the commands for each name."""
    needs: frozenset[str]
    """The textures that it takes from earlier frames."""

    def textures(self) -> frozenset[str]:
        """Those that the daemon is sure to keep for the next frame."""
        return self.needs.union(self.images, self.defines)

    def encode(self, held: frozenset[str], known: Mapping[str, bytes]) -> bytes:
        """The commands, after definitions of the textures that are not `held` by the daemon."""
        missing = [known[name] for name in self.needs - held if name in known]
        for name in self.images.keys() - held:
            file = self.images[name]
            missing.append(texture_definition(name, len(file), 1, _FILE_FORMAT, file))
        # Defining a texture also selects it.
        return (
            b" ".join([b"save", *missing, b"restore", self.commands]) if missing else self.commands
        )
