#!/usr/bin/env python3
"""A Linux system monitor with a button that chooses the chart, drawn with the Python package.

ctxd --pty -- examples/monitor.py       on ctxd's pty; the key q ends it
examples/monitor.py 127.0.0.1:7020      over TCP
"""

import argparse
import contextlib
import os
import re
import shutil
import sys
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import ctxd

SAMPLE_SECONDS = 0.5
HISTORY = 61

BACKGROUND = "#0d0f17"
CARD = "#1a1f2b"
LINE = "#30384a"
TEXT = "#ebf0fa"
MUTED = "#94a3bd"


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def contains(self, x: float, y: float) -> bool:
        return 0 <= x - self.x < self.width and 0 <= y - self.y < self.height

    def fill(self, c: ctxd.Frame, colour: str, radius: float = 10) -> None:
        c.color(colour)
        c.round_rectangle(*self, radius)
        c.fill()


@dataclass
class Meter:
    name: str
    colour: str
    history: deque[float] = field(default_factory=lambda: deque(maxlen=HISTORY))


def label(
    c: ctxd.Frame,
    text: str,
    x: float,
    y: float,
    size: float,
    colour: str,
    align: Literal["left", "center"] = "left",
) -> None:
    c.color(colour)
    c.font_size(size)
    c.text_align(align)
    c.move_to(x, y)
    c.text(text)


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


def gauge(c: ctxd.Frame, meter: Meter, box: Box) -> None:
    x, y = box.x + box.width / 2, box.y + box.height / 2 + 3
    radius = min(box.width, box.height) / 2 - 12
    start, sweep, share = 2.44, 4.54, meter.history[-1]
    box.fill(c, CARD)
    c.line_width(radius / 5.5)
    for colour, part in ((LINE, 1), (meter.colour, share)):
        c.color(colour)
        c.arc(x, y, radius, start, start + sweep * part)
        c.stroke()
    label(c, f"{share:.0%}", x, y, radius * 0.54, TEXT, "center")
    label(c, meter.name, x, y + radius * 0.88, 12, MUTED, "center")


def chart(c: ctxd.Frame, meter: Meter, box: Box) -> None:
    box.fill(c, CARD)
    title = f"{meter.name}, last {(HISTORY - 1) * SAMPLE_SECONDS:.0f} s"
    label(c, title, box.x + 12, box.y + 16, 12, MUTED)
    left, right = box.x + 12, box.x + box.width - 12
    top, bottom = box.y + 32, box.y + box.height - 12
    c.color(LINE)
    c.line_width(1)
    for y in (top, (top + bottom) / 2, bottom):
        c.move_to(left, y)
        c.hor_line_to(right)
    c.stroke()

    def trace() -> None:
        for age, share in enumerate(reversed(meter.history)):
            go = c.line_to if age else c.move_to
            go(right - age * (right - left) / (HISTORY - 1), bottom - share * (bottom - top))

    c.linear_gradient(0, top, 0, bottom)
    c.add_stop(0, meter.colour + "73")
    c.add_stop(1, meter.colour + "0a")
    trace()
    c.ver_line_to(bottom)
    c.hor_line_to(right)
    c.fill()
    c.color(meter.colour)
    c.line_width(2)
    trace()
    c.stroke()


class Monitor:
    """What is on the screen, and what events do to it."""

    def __init__(self, width: int, height: int) -> None:
        self.meters = [
            Meter("CPU", "#2ed4bf"),
            Meter("Memory", "#8c94fc"),
            Meter("Disk", "#fab840"),
        ]
        self.charted = 0
        self.pressed = False
        # The layout's units: the shorter side has 320, or fewer on a small panel.
        shorter = min(width, height)
        self.scale = max(shorter / 320, min(shorter / 280, 1))
        self.width, self.height = width / self.scale, height / self.scale
        self.button = Box(self.width - 118, 8, 108, 32)

    def handle(self, event: ctxd.Event) -> None:
        match event:
            case ctxd.PointerEvent(name="press", button=1):
                self.pressed = self.on_button(event)
            case ctxd.PointerEvent(name="release", button=1):
                if self.pressed and self.on_button(event):
                    self.next_chart()
                self.pressed = False
            case ctxd.KeyEvent(key="space" | "return"):
                self.next_chart()
            case ctxd.KeyEvent(key="q" | "control-c"):
                sys.exit()

    def on_button(self, event: ctxd.PointerEvent) -> bool:
        return self.button.contains(event.x / self.scale, event.y / self.scale)

    def next_chart(self) -> None:
        self.charted = (self.charted + 1) % len(self.meters)

    def draw(self, c: ctxd.Frame) -> None:
        c.color(BACKGROUND)
        c.paint()
        c.scale(self.scale, self.scale)
        c.text_baseline("middle")
        c.line_cap("round")
        c.line_join("round")
        label(c, "System", 12, 17, 18, TEXT)
        label(c, "load {:.2f}  {:.2f}  {:.2f}".format(*os.getloadavg()), 12, 34, 12, MUTED)

        x, y, width, height = self.button
        self.button.fill(c, self.meters[self.charted].colour if self.pressed else LINE, 16)
        ink = BACKGROUND if self.pressed else TEXT
        label(c, "Next chart", x + width / 2, y + height / 2, 14, ink, "center")

        width = (self.width - 10) / len(self.meters) - 10
        height = min(width, (self.height - 68) * 0.45)
        for index, meter in enumerate(self.meters):
            gauge(c, meter, Box(10 + index * (width + 10), 48, width, height))
        below = Box(10, 58 + height, self.width - 20, self.height - height - 68)
        chart(c, self.meters[self.charted], below)


def run(screen: ctxd.Screen) -> None:
    monitor = Monitor(*screen.size)
    for shares in samples():
        for meter, share in zip(monitor.meters, shares, strict=True):
            meter.history.append(share)
        next_sample = time.monotonic() + SAMPLE_SECONDS
        while time.monotonic() < next_sample:
            with screen.frame() as c:
                monitor.draw(c)
            # Wait for one event, and take all that are behind it into the same frame.
            if first := next(screen.events(next_sample - time.monotonic()), None):
                for event in (first, *screen.events(0)):
                    monitor.handle(event)


def main() -> None:
    parser = argparse.ArgumentParser(description="A system monitor that draws on ctxd.")
    parser.add_argument("address", nargs="?", help="an input of ctxd, if it is not the usual one")
    try:
        screen = ctxd.connect(parser.parse_args().address)
    except (ctxd.Error, ValueError) as error:
        sys.exit(str(error))
    with screen, contextlib.suppress(ctxd.Disconnected):
        run(screen)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
