#!/usr/bin/env python3
"""Prints hot-code.ld: the functions that a daemon runs to start, draw a client and drive panels.

It runs the daemon with a breakpoint on every function, and so needs x86-64 and a map from lld.
"""

import argparse
import ctypes
import os
import re
import signal
import socket
import subprocess
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path

# ptrace's requests and options, waitpid's flag for threads, and where the kernel keeps RIP.
TRACE_ME, PEEK_USER, POKE_USER, CONTINUE, SET_OPTIONS = 0, 3, 6, 7, 0x4200
FOLLOW_THREADS, KILL_ON_EXIT = 0x8, 0x100000
ALL_THREADS = 0x40000000
INSTRUCTION_POINTER = 128
BREAKPOINT = b"\xcc"

PANELS = ["link", "turing-a"]
# Long enough for the daemon to free what an idle client does not need.
IDLE_SECONDS = 5
FRAME = """startFrame rgb .1 .1 .2 paint
linearGradient 0 0 0 60 addStop 0 .2 .3 .5 1 addStop 1 0 0 .2 1 rect 0 0 100% 60 fill
rgba 1 1 1 .2 roundRectangle 20 80 200 200 12 fill
lineWidth 9 lineCap round rgb .2 .7 1 arc 120 180 70 2 {angle} 0 stroke
save translate 120 180 rotate {angle} moveTo 0 -4 lineTo 60 0 lineTo 0 4 closePath fill restore
lineWidth 2 moveTo 240 250 lineTo 300 {value} curveTo 340 99 400 250 460 120 stroke
gray 1 fontSize 20 textAlign center moveTo 120 40 text "Température {value}.5 °C"
done\n\x1b[5n"""

ptrace = ctypes.CDLL(None).ptrace
ptrace.argtypes = [ctypes.c_long] * 4
ptrace.restype = ctypes.c_long


def read_functions(link_map: Path) -> dict[int, tuple[str, str]]:
    """The crate and the section's name of the Rust function at each address."""
    entry = r"^ *(\w+) .*/[\w-]+\.(\w+)[-.][^/]*\.o:\((\.text\.(?:unlikely\.)?_[ZR].*)\)$"
    entries = re.findall(entry, link_map.read_text(), re.MULTILINE)
    return {int(address, 16): (crate, section) for address, crate, section in entries}


def pattern(section: str) -> str:
    """Matches the same function in another build, whose hashes differ."""
    section = re.sub(r"(17h[0-9a-f]{16}E.*|\.llvm\.\d+)$", "", section)
    if "._R" not in section:
        return section + "17h*"
    # In the v0 mangling, each crate has a hash, and back references count its characters.
    return re.sub(r"(?<=Cs)[0-9A-Za-z]+(?=_)|(?<=B)[0-9A-Za-z]{1,2}(?=_)", "*", section) + "*"


def trace(process: int, addresses: list[int]) -> set[int]:
    """Lets a stopped process run to its end, and gives those of the addresses that it reached."""
    os.waitpid(process, 0)
    ptrace(SET_OPTIONS, process, 0, FOLLOW_THREADS | KILL_ON_EXIT)
    base = int(Path(f"/proc/{process}/maps").read_text().split("-")[0], 16)
    memory = os.open(f"/proc/{process}/mem", os.O_RDWR)
    first_bytes = {address: os.pread(memory, 1, base + address) for address in addresses}
    for address in addresses:
        os.pwrite(memory, BREAKPOINT, base + address)
    ptrace(CONTINUE, process, 0, 0)
    reached: set[int] = set()
    while True:
        thread, status = os.waitpid(-1, ALL_THREADS)
        if not os.WIFSTOPPED(status):
            if thread == process:
                return reached
            continue
        cause = os.WSTOPSIG(status)
        if cause == signal.SIGTRAP and status >> 16 == 0:
            address = ptrace(PEEK_USER, thread, INSTRUCTION_POINTER, 0) - 1 - base
            reached.add(address)
            os.pwrite(memory, first_bytes[address], base + address)
            ptrace(POKE_USER, thread, INSTRUCTION_POINTER, base + address)
        ptrace(CONTINUE, thread, 0, 0 if cause in (signal.SIGTRAP, signal.SIGSTOP) else cause)


def draw_and_kill(daemon: "subprocess.Popen[str]", drawn: threading.Event) -> None:
    try:
        ports = (re.search(r"listening on .*:(\d+)", line) for line in daemon.stderr or [])
        port = int(next(filter(None, ports))[1])
        with socket.create_connection(("127.0.0.1", port)) as client:
            for value in range(100, 140):
                client.sendall(FRAME.format(value=value, angle=value / 20).encode())
                client.recv(4)
                time.sleep(0.1)
            time.sleep(IDLE_SECONDS)
            drawn.set()
            os.kill(daemon.pid, signal.SIGKILL)
    finally:
        if not drawn.is_set():
            os.kill(daemon.pid, signal.SIGKILL)


def run_daemon(ctxd: Path, simulator: Path, addresses: list[int], folder: str) -> set[int]:
    command = [str(ctxd), "--listen=127.0.0.1:0", "--control=control", "--display=web:127.0.0.1:0"]
    panels = []
    try:
        for model in PANELS:
            options = [f"--model={model}", f"--pty-link={model}", f"--png={model}.png", "--baud=0"]
            panels.append(subprocess.Popen([simulator, "display", *options], cwd=folder, stdout=2))
            command.append(f"--display={model}:{folder}/{model}")
        time.sleep(1)
        daemon = subprocess.Popen(
            command,
            cwd=folder,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: ptrace(TRACE_ME, 0, 0, 0),
        )
        drawn = threading.Event()
        threading.Thread(target=draw_and_kill, args=(daemon, drawn)).start()
        reached = trace(daemon.pid, addresses)
        if not drawn.is_set():
            raise SystemExit("the daemon ended before it had drawn")
        return reached
    finally:
        for panel in panels:
            panel.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ctxd", type=Path, help="a release build")
    parser.add_argument("map", type=Path, help="its linker's map")
    parser.add_argument("simulator", type=Path, help="firmware-sim")
    options = parser.parse_args()
    functions = read_functions(options.map)
    with tempfile.TemporaryDirectory() as folder:
        programs = options.ctxd.resolve(), options.simulator.resolve()
        reached = run_daemon(*programs, list(functions), folder)
    patterns = defaultdict(set)
    for crate, section in (functions[address] for address in reached):
        patterns[crate].add(pattern(section))
    print("/* Written by hot_code.py, and used by build.rs. A name that is gone does no harm. */")
    print("SECTIONS { .text.hot : {")
    print("*crt*.o(.text) *(.text.main)")
    for crate in sorted(patterns):
        print(f"*.{crate}[-.]*(", *sorted(patterns[crate]), ")", sep="\n")
    print("} } INSERT AFTER .text;")


if __name__ == "__main__":
    main()
