"""Runs in the guest, and does what the test asks. Requests and answers are lines of JSON."""

import contextlib
import json
import os
import signal
import subprocess
from pathlib import Path

PORT = Path("/dev/virtio-ports/agent")
background: dict[str, subprocess.Popen[bytes]] = {}


def run(command: str) -> tuple[int, str]:
    """Runs a shell command to its end, and gives its status and all that it printed."""
    done = subprocess.run(
        ["bash", "-euc", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    return done.returncode, done.stdout.decode(errors="replace")


def start(name: str, command: str) -> None:
    with Path(f"/run/{name}.out").open("wb") as output:
        background[name] = subprocess.Popen(
            ["bash", "-euc", command],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )


def write(name: str, text: str) -> None:
    pipe = background[name].stdin
    assert pipe
    pipe.write(text.encode())


def output(name: str) -> str:
    return Path(f"/run/{name}.out").read_text(errors="replace")


def send_signal(name: str, signal_name: str) -> None:
    os.killpg(background[name].pid, signal.Signals[signal_name])


def stop(name: str) -> None:
    process = background.pop(name)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGTERM)
    process.communicate()


def main() -> None:
    verbs = {verb.__name__: verb for verb in (run, start, write, output, send_signal, stop)}
    descriptor = os.open(PORT, os.O_RDWR)
    with os.fdopen(descriptor) as requests, os.fdopen(os.dup(descriptor), "w") as answers:
        print(json.dumps({"event": "booted"}), file=answers, flush=True)
        for line in requests:
            verb, *arguments = json.loads(line)
            try:
                answer = {"return": verbs[verb](*arguments)}
            except (OSError, KeyError) as error:
                answer = {"error": repr(error)}
            print(json.dumps(answer), file=answers, flush=True)


main()
