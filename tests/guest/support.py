"""What the tests share: one booted guest with the package installed, and ways to look into it."""

import atexit
import functools
import io
import json
import os
import shlex
import subprocess
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from machine import Machine
from PIL import Image, ImageChops, ImageStat

FOLDER = Path(os.environ["GUEST_FOLDER"])
SHARE = FOLDER / "share"
WAIT_SECONDS = 180
T = TypeVar("T")


@functools.cache
def booted() -> Machine:
    machine = Machine(FOLDER)
    atexit.register(machine.power_off)
    try:
        machine.wait_for_boot()
    except OSError as error:
        # An ordinary failure would have each test start another guest.
        raise KeyboardInterrupt(f"the guest did not boot; see {FOLDER}/console.log") from error
    machine.run("dpkg -i /share/ctxd.deb; cp /share/firmware-sim /usr/local/bin/")
    return machine


def wait_for(what: str, condition: Callable[[], T], patience: int = 1) -> T:
    deadline = time.monotonic() + patience * WAIT_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.5)
    return result


def scene(step: int) -> Path:
    """A frame that looks different every way up. Steps differ only in a few places."""
    path = SHARE / f"scene{step}.ctx"
    path.write_text(f"""startFrame
        linearGradient 0 0 500 400 addStop 0 .1 .2 .6 1 addStop 1 .9 .5 .1 1 paint
        rgb 1 0 0 rect 0 0 30 20 fill
        rgb 0 1 .5 arc {40 + 23 * step} 90 25 0 6.2832 0 fill
        gray 1 fontSize 30 moveTo 5 55 text "step {step}"
        done
    """)
    return path


def render(step: int, size: tuple[int, int]) -> Image.Image:
    """The scene as `ctxd render` draws it, outside the guest."""
    output = FOLDER / "expected.png"
    command = [SHARE / "ctxd", "render", scene(step), "--size={}x{}".format(*size), "-o", output]
    subprocess.run(command, check=True)
    return read_picture(output)


def read_picture(path: Path) -> Image.Image:
    return Image.open(io.BytesIO(path.read_bytes())).convert("RGB")


def mean_error(first: Image.Image, second: Image.Image) -> float:
    if first.size != second.size:
        return float("inf")
    return max(ImageStat.Stat(ImageChops.difference(first, second)).mean)


class Process:
    """A command that runs in the background of the guest."""

    def __init__(self, machine: Machine, name: str, command: str) -> None:
        self.agent = machine.agent
        self.name = name
        self.is_running = True
        self.agent.ask(["start", name, command])

    def write(self, text: str) -> None:
        self.agent.ask(["write", self.name, text])

    def output(self) -> str:
        return self.agent.ask(["output", self.name])

    def pause(self) -> None:
        self.agent.ask(["send_signal", self.name, "SIGSTOP"])

    def resume(self) -> None:
        self.agent.ask(["send_signal", self.name, "SIGCONT"])

    def stop(self) -> None:
        if self.is_running:
            self.is_running = False
            self.agent.ask(["stop", self.name])


class GuestTest(unittest.TestCase):
    """Each test starts with ctxd stopped, and the first console in front."""

    def setUp(self) -> None:
        self.guest = booted()
        self.addCleanup(self.guest.run, "systemctl stop ctxd.service ctxd.socket; chvt 1")

    def start(self, name: str, command: str) -> Process:
        process = Process(self.guest, name, command)
        self.addCleanup(process.stop)
        return process

    def write_file(self, path: str, text: str) -> None:
        self.guest.run(f"printf %s {shlex.quote(text)} >{path}")

    def configure(self, **settings: str | list[str]) -> None:
        settings.setdefault("listen", "127.0.0.1:7020")
        lines = [f"{key.replace('_', '-')} = {json.dumps(it)}\n" for key, it in settings.items()]
        self.write_file("/etc/ctxd/ctxd.toml", "".join(lines))

    def start_service(self, **settings: str | list[str]) -> None:
        """The service runs with its unit as the package has it."""
        self.configure(**settings)
        self.guest.run("systemctl restart ctxd.service")

    def service_property(self, name: str) -> str:
        return self.guest.run(f"systemctl show --value -p {name} ctxd.service")

    def open_files(self) -> str:
        return self.guest.attempt(f"ls -l /proc/{self.service_property('MainPID')}/fd")[1]

    def journal(self, priority: str = "info") -> str:
        """What the running service has logged at this priority or a graver one."""
        invocation = self.service_property("InvocationID")
        return self.guest.run(
            f"journalctl -q -o cat -p {priority} _SYSTEMD_INVOCATION_ID={invocation}"
        )

    def wait_for_log(self, text: str) -> None:
        try:
            wait_for(f"`{text}` in the journal", lambda: text in self.journal())
        except AssertionError as error:
            self.fail(f"{error}:\n{self.journal()}")

    def status(self) -> dict:
        return json.loads(self.guest.run("ctxd ctl status --json"))

    def framebuffer(self) -> Image.Image:
        self.guest.run("ctxd ctl screenshot /share/screenshot.png")
        return read_picture(SHARE / "screenshot.png")

    def draw(self, step: int) -> None:
        self.guest.run(f"ctxd send /share/{scene(step).name}")

    def connect(self, step: int = 0) -> Process:
        """A client that has drawn the scene, and asked for events."""
        client = self.start("client", "exec socat - TCP:127.0.0.1:7020")
        client.write(f"\x1b[?201h{scene(step).read_text()}\n\x1b[5n")
        wait_for("the client's frame", lambda: "\x1b[0n" in client.output())
        return client

    def assert_events(self, client: Process, expected: list[str], motion: bool = False) -> None:
        """All the events that the client has had, once there are as many as expected."""

        def events() -> list[str]:
            lines = client.output().replace("\x1b[0n", "").splitlines()
            return [line for line in lines if motion or not line.startswith("pm ")]

        try:
            wait_for("the events", lambda: len(events()) >= len(expected))
        finally:
            self.assertEqual(events(), expected, self.journal())

    def assert_shows(
        self, look: Callable[[], Image.Image], expected: Image.Image, tolerance: float = 0
    ) -> None:
        """Waits for the picture. `tolerance` is the mean error of a channel, out of 255."""
        try:
            wait_for("the picture", lambda: mean_error(look(), expected) <= tolerance)
        except AssertionError:
            folder = FOLDER / "failures" / self.id()
            folder.mkdir(parents=True, exist_ok=True)
            expected.save(folder / "expected.png")
            look().save(folder / "actual.png")
            self.fail(f"the picture is wrong; see {folder}\n{self.journal()}")
