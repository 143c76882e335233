"""A time limit on a piece of code. The marker ends the process if this one is ignored."""

import _thread
import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any


class OutOfTime(BaseException):
    """Not an Exception, so that a student's ``except Exception`` lets it through."""


def _ring(*_: Any) -> None:
    """Handle the timer's signal, by interrupting whatever is running."""
    raise OutOfTime


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in the main thread if the block runs for longer than this."""
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, _ring)
        signal.setitimer(signal.ITIMER_REAL, seconds, 0.5)  # and again, in case it is caught
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    else:  # Windows
        signal.signal(signal.SIGINT, _ring)
        timer = threading.Timer(seconds, _thread.interrupt_main)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
