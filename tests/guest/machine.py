"""The virtual machine: qemu, its monitor, and the agent inside it."""

import json
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

# Software emulation on a busy machine is slow, and a passing test never waits this long.
ANSWER_SECONDS = 600
SCREEN = (800, 480)
SECOND_SCREEN = (640, 400)
TABLET_RANGE = 32768


class Channel:
    """Lines of JSON, on a socket that qemu inherits."""

    def __init__(self) -> None:
        self.socket, self.far_end = socket.socketpair()
        self.socket.settimeout(ANSWER_SECONDS)
        self.lines = self.socket.makefile()

    def receive(self) -> dict[str, Any]:
        line = self.lines.readline()
        if not line:
            raise ConnectionError("qemu has ended")
        return json.loads(line)

    def ask(self, request: object) -> Any:  # noqa: ANN401
        self.socket.sendall(json.dumps(request).encode() + b"\n")
        while True:
            answer = self.receive()
            if "error" in answer:
                raise RuntimeError(f"{request}: {answer['error']}")
            if "return" in answer:
                return answer["return"]


class Machine:
    """A guest with no network. What it writes to its disk is lost when it ends."""

    def __init__(self, folder: Path) -> None:
        self.monitor = Channel()
        self.agent = Channel()
        monitor, agent = self.monitor.far_end, self.agent.far_end
        # The second card's driver is loaded late, so that the console is always on the first.
        kernel_options = "console=ttyS0 quiet mitigations=off modprobe.blacklist=virtio_gpu"
        # On a busy host, the kernel would take its timer for broken.
        kernel_options += " no_timer_check"
        options = [
            ("-machine", "pc,accel=tcg,vmport=off"),
            ("-m", "1024"),
            ("-nic", "none"),
            ("-display", "none"),
            ("-kernel", f"{folder}/kernel"),
            ("-initrd", f"{folder}/initramfs"),
            ("-append", f"{kernel_options} systemd.default_timeout_start_sec={ANSWER_SECONDS}"),
            ("-drive", f"file={folder}/disk,format=raw,if=virtio,snapshot=on"),
            ("-virtfs", f"local,path={folder}/share,mount_tag=share,security_model=none"),
            ("-serial", f"file:{folder}/console.log"),
            ("-chardev", f"socket,id=monitor,fd={monitor.fileno()}"),
            ("-mon", "monitor,mode=control"),
            ("-chardev", f"socket,id=agent,fd={agent.fileno()}"),
            ("-device", "VGA,id=first,xres={},yres={}".format(*SCREEN)),
            ("-device", "virtio-gpu-pci,id=second,xres={},yres={}".format(*SECOND_SCREEN)),
            ("-device", "virtio-serial"),
            ("-device", "virtserialport,chardev=agent,name=agent"),
            ("-device", "virtio-rng"),
            ("-device", "virtio-tablet"),
            ("-device", "qemu-xhci"),
        ]
        self.qemu = subprocess.Popen(
            ["qemu-system-x86_64", "-nodefaults", *(word for pair in options for word in pair)],
            stdin=subprocess.DEVNULL,
            pass_fds=[monitor.fileno(), agent.fileno()],
        )
        monitor.close()
        agent.close()

    def wait_for_boot(self) -> None:
        self.command("qmp_capabilities")
        self.agent.receive()

    def reboot(self) -> None:
        self.run("systemd-run --on-active=1 --timer-property=AccuracySec=1ms systemctl reboot")
        self.agent.receive()

    def power_off(self) -> None:
        self.qemu.kill()
        self.qemu.wait()

    def attempt(self, command: str) -> tuple[int, str]:
        """Runs a shell command as root, and gives its status and its output."""
        status, output = self.agent.ask(["run", command])
        return status, output.strip()

    def run(self, command: str) -> str:
        """Gives the output of a shell command that must succeed."""
        status, output = self.attempt(command)
        assert status == 0, f"`{command}` ended with status {status}: {output}"
        return output

    def command(self, name: str, **arguments: object) -> None:
        self.monitor.ask({"execute": name, "arguments": arguments})

    def screenshot(self, card: str = "first") -> Image.Image:
        with tempfile.NamedTemporaryFile(suffix=".ppm") as file:
            self.command("screendump", filename=file.name, device=card)
            return Image.open(file.name).convert("RGB")

    def send_input(self, kind: str, *events: dict[str, object]) -> None:
        self.command("input-send-event", events=[{"type": kind, "data": it} for it in events])

    def click(self, button: str = "left") -> None:
        for down in (True, False):
            self.send_input("btn", {"button": button, "down": down})

    def tap(self, x: int, y: int) -> None:
        """Clicks on a pixel of the first screen, with the tablet."""
        values = [
            (2 * at + 1) * TABLET_RANGE // (2 * side)
            for at, side in zip((x, y), SCREEN, strict=True)
        ]
        self.send_input("abs", {"axis": "x", "value": values[0]}, {"axis": "y", "value": values[1]})
        self.click()

    def press(self, *chords: str) -> None:
        """Presses chords of qemu's key names, such as `ctrl+alt+f2`."""
        for chord in chords:
            keys = [{"type": "qcode", "data": name} for name in chord.split("+")]
            # Sent together, or a slow guest would repeat the key.
            downs = [{"key": key, "down": True} for key in keys]
            self.send_input("key", *downs, *({"key": key, "down": False} for key in keys[::-1]))
