#!/usr/bin/env python3
"""A Linux system monitor with a button that chooses the chart. Standard library only.

ctxd --pty -- examples/monitor.py       on ctxd's pty; the key q ends it
examples/monitor.py 127.0.0.1:7020      over TCP
"""

import argparse
import contextlib
import os
import re
import select
import shutil
import socket
import sys
import termios
import time
import tty
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

SAMPLE_SECONDS = 0.5
HISTORY = 61

ENTER_CTX = "\x1b[H\x1b[?200h"  # On a console a picture starts at the cursor's line.
EVENTS_ON = "\x1b[?201h"
ASK_SIZE = "\x1b[14t"
ASK_SHOWN = "\x1b[5n"
# What ctxd sends: the size, word that a frame is on the screen, or an event line.
REPLY = re.compile(rb"\x1b\[4;(?P<height>\d+);(?P<width>\d+)t|(?P<shown>\x1b\[0n)|(?P<event>.*)\n")

BACKGROUND = ".05 .06 .09"
CARD = ".1 .12 .17"
LINE = ".19 .22 .29"
TEXT = ".92 .94 .98"
MUTED = ".58 .64 .74"


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def contains(self, x: float, y: float) -> bool:
        return 0 <= x - self.x < self.width and 0 <= y - self.y < self.height

    def fill(self, colour: str, radius: float = 10) -> str:
        return f"rgb {colour} roundRectangle {numbers(*self, radius)} fill"


@dataclass
class Meter:
    name: str
    colour: str
    history: deque[float] = field(default_factory=lambda: deque(maxlen=HISTORY))


def numbers(*values: float) -> str:
    return " ".join(f"{value:.2f}" for value in values)


def label(text: str, x: float, y: float, size: float, colour: str, align: str = "left") -> str:
    quoted = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'rgb {colour} fontSize {size:.1f} textAlign {align} M {numbers(x, y)} text "{quoted}"'


def samples() -> Iterator[tuple[float, float, float]]:
    """Yields the used share of the processors, the memory and the root file system."""
    last_total = last_idle = 0
    while True:
        ticks = [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]
        total, idle = sum(ticks), ticks[3] + ticks[4]
        busy = (total - idle) - (last_total - last_idle)
        cpu = min(max(busy / max(total - last_total, 1), 0), 1)
        last_total, last_idle = total, idle
        memory = dict(re.findall(r"(\w+):\s+(\d+)", Path("/proc/meminfo").read_text()))
        disk = shutil.disk_usage("/")
        yield (
            cpu,
            1 - int(memory["MemAvailable"]) / int(memory["MemTotal"]),
            disk.used / max(disk.used + disk.free, 1),
        )


def gauge(meter: Meter, box: Box) -> Iterator[str]:
    x, y = box.x + box.width / 2, box.y + box.height / 2 + 3
    radius = min(box.width, box.height) / 2 - 12
    start, sweep, share = 2.44, 4.54, meter.history[-1]
    yield box.fill(CARD)
    yield f"lineWidth {radius / 5.5:.1f}"
    yield f"rgb {LINE} arc {numbers(x, y, radius, start, start + sweep)} 0 stroke"
    yield f"rgb {meter.colour} arc {numbers(x, y, radius, start, start + sweep * share)} 0 stroke"
    yield label(f"{share:.0%}", x, y, radius * 0.54, TEXT, "center")
    yield label(meter.name, x, y + radius * 0.88, 12, MUTED, "center")


def chart(meter: Meter, box: Box) -> Iterator[str]:
    yield box.fill(CARD)
    title = f"{meter.name}, last {(HISTORY - 1) * SAMPLE_SECONDS:.0f} s"
    yield label(title, box.x + 12, box.y + 16, 12, MUTED)
    left, right = box.x + 12, box.x + box.width - 12
    top, bottom = box.y + 32, box.y + box.height - 12
    yield f"rgb {LINE} lineWidth 1"
    for y in (top, (top + bottom) / 2, bottom):
        yield f"M {numbers(left, y)} H {right:.2f} stroke"
    step = (right - left) / (HISTORY - 1)
    points = [
        (right - age * step, bottom - share * (bottom - top))
        for age, share in enumerate(reversed(meter.history))
    ]
    line = "M " + " L ".join(numbers(*point) for point in points)
    yield f"linearGradient 0 {top:.2f} 0 {bottom:.2f}"
    yield f"addStop 0 {meter.colour} .45 addStop 1 {meter.colour} .04"
    yield f"{line} V {bottom:.2f} H {right:.2f} fill"
    yield f"rgb {meter.colour} lineWidth 2 {line} stroke"


class Monitor:
    """What is on the screen, and what events do to it."""

    def __init__(self) -> None:
        self.meters = [
            Meter("CPU", ".18 .83 .75"),
            Meter("Memory", ".55 .58 .99"),
            Meter("Disk", ".98 .72 .25"),
        ]
        self.charted = 0
        self.pressed = False
        self.resize(480, 320)

    def resize(self, width: int, height: int) -> None:
        """Lays out in units of which the shorter side has 320, or fewer on a small panel."""
        shorter = min(width, height)
        self.scale = max(shorter / 320, min(shorter / 280, 1))
        self.width, self.height = width / self.scale, height / self.scale
        self.button = Box(self.width - 118, 8, 108, 32)

    def handle(self, event: str) -> None:
        match event.split():
            case ["pp", x, y, "1"]:
                self.pressed = self.on_button(x, y)
            case ["pr", x, y, "1"]:
                if self.pressed and self.on_button(x, y):
                    self.next_chart()
                self.pressed = False
            case ["space" | "return"]:
                self.next_chart()
            case ["q" | "control-c"]:
                sys.exit()

    def on_button(self, x: str, y: str) -> bool:
        return self.button.contains(float(x) / self.scale, float(y) / self.scale)

    def next_chart(self) -> None:
        self.charted = (self.charted + 1) % len(self.meters)

    def draw(self) -> Iterator[str]:
        yield f"rgb {BACKGROUND} paint scale {self.scale:.4f} {self.scale:.4f}"
        yield "textBaseline middle lineCap round lineJoin round"
        yield label("System", 12, 17, 18, TEXT)
        yield label("load {:.2f}  {:.2f}  {:.2f}".format(*os.getloadavg()), 12, 34, 12, MUTED)

        x, y, width, height = self.button
        yield self.button.fill(self.meters[self.charted].colour if self.pressed else LINE, 16)
        ink = BACKGROUND if self.pressed else TEXT
        yield label("Next chart", x + width / 2, y + height / 2, 14, ink, "center")

        width = (self.width - 10) / len(self.meters) - 10
        height = min(width, (self.height - 68) * 0.45)
        for index, meter in enumerate(self.meters):
            yield from gauge(meter, Box(10 + index * (width + 10), 48, width, height))
        below = Box(10, 58 + height, self.width - 20, self.height - height - 68)
        yield from chart(self.meters[self.charted], below)


def run(incoming: int, outgoing: int) -> None:
    """Draws until ctxd goes away. No frame is sent before the last one is on the screen."""

    def send(text: str) -> None:
        data = text.encode()
        while data:
            data = data[os.write(outgoing, data) :]

    monitor, source = Monitor(), samples()
    received, next_sample = b"", 0.0
    changed, waiting = True, True
    send(EVENTS_ON + ASK_SIZE + ASK_SHOWN)
    while True:
        if time.monotonic() >= next_sample:
            for meter, share in zip(monitor.meters, next(source), strict=True):
                meter.history.append(share)
            next_sample, changed = time.monotonic() + SAMPLE_SECONDS, True
        if changed and not waiting:
            send("\n".join([ENTER_CTX, "startFrame", *monitor.draw(), "done", ASK_SHOWN]))
            changed, waiting = False, True

        if not select.select([incoming], [], [], max(next_sample - time.monotonic(), 0))[0]:
            continue
        if not (data := os.read(incoming, 4096)):
            return
        received += data
        while reply := REPLY.match(received):
            received = received[reply.end() :]
            if reply["shown"]:
                waiting = False
            elif reply["width"]:
                monitor.resize(int(reply["width"]), int(reply["height"]))
            else:
                monitor.handle(reply["event"].decode(errors="replace"))
                changed = True


def main() -> None:
    parser = argparse.ArgumentParser(description="A system monitor that draws on ctxd.")
    parser.add_argument("address", nargs="?", help="HOST:PORT of ctxd, unless it runs this program")
    address = parser.parse_args().address
    if address:
        host, _, port = address.rpartition(":")
        try:
            connection = socket.create_connection((host.strip("[]"), int(port)))
        except (OSError, ValueError) as error:
            sys.exit(f"cannot reach ctxd at {address}: {error}")
        with connection, contextlib.suppress(ConnectionError):
            run(connection.fileno(), connection.fileno())
    elif "CTX_BACKEND" in os.environ and sys.stdin.isatty():
        settings = termios.tcgetattr(sys.stdin)
        tty.setcbreak(sys.stdin)  # Replies must not be echoed, or held back until a newline.
        try:
            run(sys.stdin.fileno(), sys.stdout.fileno())
        finally:
            termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, settings)
    else:
        parser.error("give the address of ctxd, or run: ctxd --pty -- examples/monitor.py")


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
