"""The readers of replies and of files, on cut and damaged input."""

import contextlib
import random
import unittest

from ctxd._events import parse_event
from ctxd._pictures import upright_size
from ctxd._replies import MAX_LINE_BYTES, ReplyReader, Sequence
from support import RED, picture_file

STREAM = 'typed\x1b[4;320;480tpp 1 -2 1\n\x1b[?200;2$y\x1b\x1b[0nevent a ["é"]\r\n'.encode()


def read(*pieces: bytes) -> list[Sequence | str]:
    reader = ReplyReader()
    return [reply for piece in pieces for reply in reader.feed(piece)]


def damaged(data: bytes, chance: random.Random) -> bytes:
    changed = bytearray(data)
    for _ in range(3):
        changed[chance.randrange(len(data))] = chance.choice([*data, chance.randrange(256)])
    return bytes(changed[: chance.randrange(2 * len(data))])


class Readers(unittest.TestCase):
    def test_replies_are_told_apart(self) -> None:
        expected = [("t", (4, 320, 480)), "pp 1 -2 1", ("$y", (200, 2)), ("n", (0,))]
        self.assertEqual(read(STREAM), [*expected, 'event a ["é"]'])

    def test_any_stream_reads_the_same_byte_by_byte(self) -> None:
        chance = random.Random(1)
        for _ in range(2000):
            stream = damaged(STREAM, chance)
            replies = read(stream)
            self.assertEqual(read(*(bytes([byte]) for byte in stream)), replies, stream)
            for line in replies:
                if isinstance(line, str) and (event := parse_event(line)):
                    self.assertIsInstance(event.args, list)

    def test_an_overlong_line_is_dropped_whole(self) -> None:
        self.assertEqual(read(b"a" * (MAX_LINE_BYTES + 1), b"b", b"c\nd\n"), ["d"])

    def test_a_damaged_picture_has_a_size_or_a_value_error(self) -> None:
        chance = random.Random(2)
        for file in (picture_file(RED), picture_file(RED, "JPEG")):
            self.assertEqual(upright_size(file), (8, 4))
            for _ in range(1000):
                with contextlib.suppress(ValueError):
                    self.assertGreater(min(upright_size(damaged(file, chance))), 0)
