"""The pool of processes in which submissions are run."""

import contextlib
import queue
from collections.abc import Iterator
from pathlib import Path

from ..files import Unmarkable
from .obstacles import failed_to_start
from .processes import STARTING_TIME, Confined, Line, Unconfined

# Reads the standard library, sirlib and its data, and writes a file.
TRIAL = "import colorsys, sirlib.pictures.diagram; sirlib.load('boarding_school'); open('a', 'w')"


class Graders:
    """A few processes that share out the work. They are all confined, or none is."""

    def __init__(self, jobs: int, private: list[Path], confined: bool = True) -> None:
        """Prepare `jobs` processes, from which the `private` folders are hidden.

        Raise `Unavailable` if they are to be confined and cannot be. Only the caller may decide
        to go on without confinement.
        """
        self.all: list[Confined | Unconfined] = [
            Confined(private) if confined else Unconfined() for _ in range(jobs)
        ]
        # Last in, first out, so that a sandbox which has already started is used first.
        self.idle: queue.LifoQueue[Confined | Unconfined] = queue.LifoQueue()
        for grader in self.all:
            self.idle.put(grader)
        if confined:
            try:
                self._try_a_sandbox()
            except BaseException:
                self.close()
                raise

    def _try_a_sandbox(self) -> None:
        """Run a line of our own in one sandbox, and raise `Unavailable` if that fails."""
        try:
            with self.line() as line:
                begin(line, STARTING_TIME)
                errors = line.ask({"kind": "own", "source": TRIAL}, STARTING_TIME)["errors"]
        except Unmarkable as problem:
            raise failed_to_start(problem.args[-1]) from None
        if errors:
            raise failed_to_start(errors[0]["text"])

    @contextlib.contextmanager
    def line(self) -> Iterator[Line]:
        """Wait for an idle grader, and lend a line to a fresh process in it."""
        grader = self.idle.get()
        try:
            with grader.line() as line:
                yield line
        finally:
            self.idle.put(grader)

    def close(self) -> None:
        """End every sandbox."""
        for grader in self.all:
            grader.close()


def begin(line: Line, seconds: float) -> None:
    """Give a process the time limit for each step, and wait until it is ready."""
    line.tell({"seconds": seconds})
    line.ask({"kind": "own", "source": ""}, STARTING_TIME)
