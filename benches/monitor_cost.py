#!/usr/bin/env python3
"""Measures the system monitor's processor time, memory and bytes on a simulated Turing screen."""

import argparse
import multiprocessing
import random
import subprocess
import tempfile
import time
from pathlib import Path


def vary_load() -> None:
    """Keeps one core busy for a different share of each second, so that the picture changes."""
    shares = random.Random(1)
    while True:
        share = shares.uniform(0.05, 0.6)
        end = time.monotonic() + share
        while time.monotonic() < end:
            pass
        time.sleep(1 - share)


def processor_seconds(process: int) -> float:
    """The time of all its threads, from the clock that clock_getcpuclockid(3) would name."""
    return time.clock_gettime(~process << 3 | 2)


def peak_megabytes(process: int) -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def bytes_received(simulator: "subprocess.Popen[str]") -> int:
    assert simulator.stdin and simulator.stdout
    print("report", file=simulator.stdin, flush=True)
    return next(int(line.split(":")[1]) for line in simulator.stdout if "bytes received" in line)


def measure(options: argparse.Namespace, folder: Path) -> None:
    port = folder / "port"
    screen = ["display", "--model=turing-a", f"--pty-link={port}", f"--png={folder / 'screen.png'}"]
    simulator = subprocess.Popen(
        [options.firmware_sim, *screen], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    while not port.exists() and simulator.poll() is None:
        time.sleep(0.05)
    display = f"--display=turing-a:{port},rotate={options.rotate}"
    control = f"--control={folder / 'control'}"
    daemon = subprocess.Popen([options.ctxd, display, control, f"--monitor={options.layout}"])
    try:
        time.sleep(options.warm_up)
        start = time.monotonic()
        seconds_before = processor_seconds(daemon.pid)
        bytes_before = bytes_received(simulator)
        time.sleep(options.seconds)
        elapsed = time.monotonic() - start
        print(f"{(processor_seconds(daemon.pid) - seconds_before) / elapsed:.3%} of a core")
        print(f"{peak_megabytes(daemon.pid):.1f} MB resident at the peak")
        print(f"{(bytes_received(simulator) - bytes_before) / elapsed / 1000:.2f} kB/s")
    finally:
        for process in (daemon, simulator):
            process.terminate()
            process.wait()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ctxd")
    parser.add_argument("firmware_sim")
    parser.add_argument("--layout", default="default")
    parser.add_argument("--rotate", default="0")
    parser.add_argument("--warm-up", type=float, default=180, help="seconds for graphs to fill")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--idle", action="store_true", help="add no load to the machine")
    options = parser.parse_args()
    if not options.idle:
        multiprocessing.Process(target=vary_load, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder:
        measure(options, Path(folder))


if __name__ == "__main__":
    main()
