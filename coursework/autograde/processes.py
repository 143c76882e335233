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
from pathlib import Path
from typing import Any

import psutil

from ..files import Unmarkable
from .confinement import PACKAGE, Unavailable, bubblewrap
from .sandbox import MOST_MEMORY

WORKER = [sys.executable, "-m", "coursework.autograde.sandbox.worker"]
LONGEST_REPLY, STARTING_TIME = 2**20, 120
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
        self.writer, self.process = writer, process
        self.replies: queue.Queue[bytes] = queue.Queue()
        threading.Thread(target=self._listen, args=[reader], daemon=True).start()

    def _listen(self, reader: Any) -> None:
        with contextlib.suppress(OSError, ValueError), reader:
            while (line := reader.readline(LONGEST_REPLY)) and self.replies.qsize() < 9:
                self.replies.put(line)
        self.replies.put(b"")

    def tell(self, message: Any) -> None:
        with contextlib.suppress(OSError):  # if it has gone, its reply will be found missing
            self.writer.write(json.dumps(message).encode() + b"\n")
            self.writer.flush()

    def ask(self, message: Any, seconds: float) -> dict[str, Any]:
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
        total = 0
        for process in _family(self.process):
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total


class Unconfined:
    """A new process for each submission, with the rights of whoever is marking."""

    @contextlib.contextmanager
    def line(self) -> Iterator[Line]:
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
        pass


class Confined:
    """A sandbox that takes one submission after another, and is emptied between them."""

    def __init__(self, private: list[Path]) -> None:
        self.command = bubblewrap(private)
        self.process: Any = None

    def _start(self) -> None:
        self.control, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self.control.settimeout(STARTING_TIME)
        paths = [str(PACKAGE.parent), *(entry for entry in sys.path if entry.endswith("-packages"))]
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
                reason = (log.read().splitlines() or ["it gave no reason"])[-1]
                raise Unavailable(f"the sandbox would not start ({reason})")

    def _is_ready(self) -> bool:
        with contextlib.suppress(OSError):
            if self.control.recv(8):
                return True
        self.close()
        return False

    @contextlib.contextmanager
    def line(self) -> Iterator[Line]:
        if not self.process:
            self._start()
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
        if self.process:
            self.control.close()  # the worker then exits, and the kernel ends all else inside
            with contextlib.suppress(psutil.TimeoutExpired):
                self.process.wait(2)
            _end(self.process)
            self.process = None


def _family(process: Any) -> list[Any]:
    with contextlib.suppress(psutil.Error):
        return [*process.children(recursive=True), process]
    return []


def _end(process: Any) -> None:
    for member in _family(process):
        with contextlib.suppress(psutil.Error):
            member.kill()
    process.wait()
