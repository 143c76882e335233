"""Starting a process for one submission, confined or not, and talking to it."""

import contextlib
import json
import os
import queue
import secrets
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil

from ..files import Unmarkable
from .confinement import PACKAGE, bubblewrap, package_folders
from .obstacles import failed_to_start
from .sandbox import MOST_MEMORY

WORKER = [sys.executable, "-m", "coursework.autograde.sandbox.worker"]
LONGEST_REPLY = 2**21  # bytes
MOST_UNREAD = 9  # replies; a process that sends more is no longer listened to
STARTING_TIME = 120  # seconds
SETTINGS = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "TQDM_DISABLE": "1",
    "MPLBACKEND": "agg",
    "PYTHONUTF8": "1",
}


class Line:
    """A conversation with a submission's process, which may die, hang or talk nonsense."""

    def __init__(self, reader: Any, writer: Any, process: Any) -> None:
        """Listen to `reader` in a thread. `process` is the one whose memory is watched."""
        self.writer, self.process = writer, process
        self.replies: queue.Queue[bytes] = queue.Queue()
        threading.Thread(target=self._listen, args=[reader], daemon=True).start()

    def _listen(self, reader: Any) -> None:
        """Queue each reply as it comes, and an empty one when there will be no more."""
        with contextlib.suppress(OSError, ValueError), reader:
            while (line := reader.readline(LONGEST_REPLY)) and self.replies.qsize() < MOST_UNREAD:
                self.replies.put(line)
        self.replies.put(b"")

    def tell(self, message: Any) -> None:
        """Send a message as one line of JSON."""
        with contextlib.suppress(OSError):  # if it has gone, its reply will be found missing
            self.writer.write(json.dumps(message).encode() + b"\n")
            self.writer.flush()

    def ask(self, message: Any, seconds: float) -> dict[str, Any]:
        """Send a message and return the reply, or raise `Unmarkable` if none comes in time."""
        self.tell(message)
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            try:
                return dict(json.loads(self.replies.get(timeout=0.25)))
            except queue.Empty:
                if self._memory() > MOST_MEMORY:
                    raise Unmarkable("kernel died", "its code used too much memory") from None
            except (ValueError, TypeError):
                why = "its code ended the kernel, or used too much memory"
                raise Unmarkable("kernel died", why) from None
        raise Unmarkable("timed out", "a cell could not be interrupted, so it was stopped")

    def _memory(self) -> int:
        """Return the bytes that the process and its descendants hold together."""
        total = 0
        for process in _family(self.process):
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total


class Unconfined:
    """A new process for each submission, with the rights of whoever is marking."""

    @contextlib.contextmanager
    def line(self) -> Iterator[Line]:
        """Start a process in a temporary folder, and end it and its descendants afterwards."""
        paths = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            process = psutil.Popen(
                WORKER,
                cwd=folder,
                env=os.environ | SETTINGS | {"PYTHONPATH": paths},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            try:
                yield Line(process.stdout, process.stdin, process)
            finally:
                _end(process)
                with contextlib.suppress(OSError):
                    process.stdin.close()

    def close(self) -> None:
        """Do nothing, since each process ends with its line."""


class Confined:
    """A sandbox that takes one submission after another, and is emptied between them."""

    def __init__(self, private: list[Path]) -> None:
        """Prepare a sandbox that hides the `private` folders. It starts when first needed."""
        self.command = bubblewrap(private)
        self.process: Any = None
        # A sandbox dies with the thread that started it, and a caller's thread may end sooner.
        self.starter = ThreadPoolExecutor(1)

    def _start(self) -> None:
        """Start the sandbox and wait for its worker, or raise `Unavailable`."""
        self.control, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self.control.settimeout(STARTING_TIME)
        paths = map(str, [PACKAGE.parent, *package_folders()])
        settings = {"HOME": "/tmp", "PATH": "/usr/bin:/bin", "PYTHONPATH": os.pathsep.join(paths)}
        nobody = 2**30 + secrets.randbelow(2**20)  # a user's number that no account has
        with theirs, tempfile.TemporaryFile("w+", errors="replace") as log:
            self.process = psutil.Popen(
                [*self.command, "--chdir", "/", *WORKER, str(theirs.fileno()), str(nobody)],
                env=SETTINGS | settings,
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
            )
            theirs.close()
            if not self._is_ready():
                log.seek(0)
                lines = log.read().strip().splitlines() or ["bwrap: it gave no reason"]
                raise failed_to_start(lines[-1])

    def _is_ready(self) -> bool:
        """Wait for the worker to say that it is ready. If it does not, close the sandbox."""
        with contextlib.suppress(OSError):
            if self.control.recv(8):
                return True
        self.close()
        return False

    @contextlib.contextmanager
    def line(self) -> Iterator[Line]:
        """Have the worker fork for one submission, in a new sandbox if the last has gone."""
        if self.process and self.process.poll() is not None:  # it died between two submissions
            self.close()
        if not self.process:
            self.starter.submit(self._start).result()
        ours, theirs = socket.socketpair()
        with ours, theirs:
            socket.send_fds(self.control, [b"begin"], [theirs.fileno()])
            theirs.close()
            writer = ours.makefile("wb")
            try:
                yield Line(ours.makefile("rb"), writer, self.process)
            finally:
                with contextlib.suppress(OSError):
                    self.control.send(b"end")
                self._is_ready()
                with contextlib.suppress(OSError):
                    writer.close()

    def close(self) -> None:
        """End the sandbox, if it is running."""
        if self.process:
            self.control.close()  # the worker then exits, and the kernel ends all else inside
            with contextlib.suppress(psutil.TimeoutExpired):
                self.process.wait(2)
            _end(self.process)
            self.process = None


def _family(process: Any) -> list[Any]:
    """Return a process's descendants and itself, or nothing if it has gone."""
    with contextlib.suppress(psutil.Error):
        return [*process.children(recursive=True), process]
    return []


def _end(process: Any) -> None:
    """Kill a process that we started, with its descendants, and wait for it."""
    for member in _family(process):
        with contextlib.suppress(psutil.Error):
            member.kill()
    process.wait()
