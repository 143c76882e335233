"""The pool of processes in which submissions are run."""

import base64
import contextlib
import queue
from collections.abc import Iterator
from pathlib import Path

from ..files import Unmarkable
from .confinement import Unavailable
from .processes import STARTING_TIME, Confined, Line, Unconfined

TRIAL = "import colorsys, sirlib.pictures.diagram; sirlib.load('boarding_school'); open('a', 'w')"


class Graders:
    """A few processes that share out the work. `exposed` says why they are not confined, if so."""

    def __init__(self, jobs: int, private: list[Path], confined: bool = True) -> None:
        self.exposed = "" if confined else "you asked for that"
        self.all: list[Confined | Unconfined] = []
        try:
            self.all = [Confined(private) for _ in range(jobs * confined)]
            for sandbox in self.all[:1]:
                with sandbox.line() as line:
                    begin(line, {}, STARTING_TIME)
                    errors = line.ask({"kind": "own", "source": TRIAL}, STARTING_TIME)["errors"]
                if errors:
                    raise Unavailable(f"Python does not work in the sandbox ({errors[0]['text']})")
        except (Unavailable, Unmarkable) as reason:
            self.close()
            self.exposed = reason.args[-1]
        if self.exposed:
            self.all = [Unconfined() for _ in range(jobs)]
        self.idle: queue.LifoQueue[Confined | Unconfined] = queue.LifoQueue()
        for grader in self.all[::-1]:
            self.idle.put(grader)

    @contextlib.contextmanager
    def line(self) -> Iterator[Line]:
        grader = self.idle.get()
        try:
            with grader.line() as line:
                yield line
        finally:
            self.idle.put(grader)

    def close(self) -> None:
        for grader in self.all:
            grader.close()


def begin(line: Line, files: dict[str, bytes], seconds: float) -> None:
    """Give a process a student's files and time limit, and wait until it is ready."""
    packed = {name: base64.b64encode(content).decode() for name, content in files.items()}
    line.tell({"files": packed, "seconds": seconds})
    line.ask({"kind": "own", "source": ""}, STARTING_TIME)
