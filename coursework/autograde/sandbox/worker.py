"""The process that runs submissions: one alone, or many by forking after the slow imports.

A submission is a conversation in lines of JSON: first the time limit, then one step at a time, each
of which is answered.
"""

import builtins
import contextlib
import ctypes
import gc
import importlib
import json
import os
import shutil
import signal
import socket
import sys
from pathlib import Path
from typing import Any

from . import MOST_MEMORY, SCRATCH, older_numpy, older_pandas
from .session import Session

MOST_PROCESSES = 16
LARGEST_FILE = 2**27
PR_SET_DUMPABLE = 4
LOADED = "scipy.integrate scipy.optimize scipy.signal scipy.stats matplotlib.pyplot networkx"


def converse(session: Session, reader: Any, writer: Any) -> None:
    """Answer each of a submission's steps, in the current folder."""
    opening = json.loads(reader.readline())
    sys.path.insert(0, os.getcwd())
    builtins.input = _nobody_answers
    for line in reader:
        step = json.loads(line)
        reply = session.perform(step, step.get("seconds", opening["seconds"]))
        writer.write(json.dumps(reply).encode() + b"\n")
        writer.flush()


def _nobody_answers(prompt: object = "", /) -> str:
    """Stand in for input(), which would otherwise wait until the time was up."""
    raise EOFError("nobody can answer input() during marking")


def _limit(**limits: int) -> None:
    """Set resource limits, each named as in the module `resource` without its RLIMIT_."""
    with contextlib.suppress(ImportError, ValueError):  # Windows has none, and macOS not all
        import resource

        for name, most in limits.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (most, most))


def alone() -> None:
    """Run one submission, talking over what were the standard input and output."""
    reader, writer = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for number in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), number)
    _limit(AS=2 * MOST_MEMORY)
    converse(_warmed_up(), reader, writer)


def _warmed_up() -> Session:
    """Return a session, with the slow imports done and the libraries made like students' own."""
    for name in LOADED.split():
        importlib.import_module(name)
    import sirlib

    sirlib.use_style()
    sirlib.solve(sirlib.sir(2, 1), {"S": 9, "I": 1}, [0, 1])
    session = Session()  # first, so that the checks' copy of numpy has numpy's own functions
    older_numpy.restore()
    older_pandas.restore_on_import()
    return session


def serve(control: socket.socket, user: int) -> None:
    """Fork for each socket that arrives, and clear up when told to. This is the sandbox's PID 1.

    So it ignores every signal from a submission. It never reads one, and so holds none in memory.
    """
    session = _warmed_up()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    ctypes.CDLL(None).prctl(PR_SET_DUMPABLE, 0, 0, 0, 0)  # nor can a submission trace it
    gc.freeze()
    _clear_up()
    clean = _condition()
    while _condition() == clean:  # otherwise the marker starts another sandbox
        control.send(b"ready")
        _, (line,), _, _ = socket.recv_fds(control, 8, 1)
        if not os.fork():
            try:
                control.close()
                _become_student(user)
                converse(session, os.fdopen(line, "rb"), os.fdopen(os.dup(line), "wb"))
            finally:
                os._exit(0)
        os.close(line)
        control.recv(8)
        _clear_up()


def _become_student(user: int) -> None:
    """Give up all rights, take on the limits, and move into an empty folder."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    if not os.getuid():  # the limit on processes does not bind root
        os.setgroups([])
        os.setgid(user)
        os.setuid(user)
    _limit(AS=MOST_MEMORY, NPROC=MOST_PROCESSES, FSIZE=LARGEST_FILE, CORE=0)
    folder = SCRATCH[0] / "this-submission"
    folder.mkdir()
    os.chdir(folder)


def _clear_up() -> None:
    """End every process that a submission left, and empty the scratch folders."""
    with contextlib.suppress(ProcessLookupError):
        os.kill(-1, signal.SIGKILL)  # everything in the sandbox but this process
    with contextlib.suppress(ChildProcessError):
        while True:
            os.wait()
    for path in [path for folder in SCRATCH for path in folder.iterdir()]:
        if os.path.ismount(path):  # the read-only way to Python, if that is installed here
            continue
        shutil.rmtree(path, ignore_errors=True)
        with contextlib.suppress(OSError):
            path.unlink()


def _condition() -> list[Any]:
    """Return whatever one submission could leave changed for the next."""
    files = [Path("/proc/self/limits"), *Path("/proc/sysvipc").glob("*")]
    folders = [(folder.stat().st_mode, os.listdir(folder)) for folder in SCRATCH]
    return [os.nice(0), os.sched_getaffinity(0), folders, *(path.read_text() for path in files)]


if __name__ == "__main__":
    if sys.argv[1:] and os.getpid() == 1:  # anywhere else, clearing up would do great harm
        serve(socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2]))
    elif not sys.argv[1:]:
        alone()
