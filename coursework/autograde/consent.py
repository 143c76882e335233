"""Warning the lecturer that students' code will run unconfined, and at a terminal asking first."""

import sys
from typing import TextIO

from .obstacles import Unavailable

QUESTION = "Run the students' code unconfined, with your rights? [y/N] "


def warning(reason: str) -> str:
    """Return the one line that says that the code is not confined, and why."""
    return f"Students' code is NOT confined, and runs with your rights: {reason}."


def agree_to_run_unconfined(obstacle: Unavailable) -> None:
    """Explain the obstacle, and raise ValueError unless marking may go on.

    A person at a terminal must answer yes. A script has nobody to answer, and goes on.
    """
    remedy = f"To confine it, {obstacle.remedy}"
    screen = _screen()
    if screen is None:
        print(warning(obstacle.reason), remedy, sep="\n", flush=True)
        return
    print(f"Students' code cannot be confined here: {obstacle.reason}.", file=screen)
    print(remedy, file=screen)
    print("Unconfined, it can read and change your files, and use the network.", file=screen)
    print(QUESTION, end="", file=screen, flush=True)
    try:
        answer = sys.stdin.readline()
    except (KeyboardInterrupt, UnicodeError):
        answer = ""
    if not answer.endswith("\n"):
        print(file=screen)
    if answer.strip().casefold() not in ("y", "yes"):
        raise ValueError(
            "stopped, with nothing run and nothing changed. Follow the remedy above, or give "
            "--unconfined to run the code without this question"
        )


def _screen() -> TextIO | None:
    """Return where to put a question, or None if nobody could both see it and answer.

    A script that was started from a terminal, and captures all our output, must not be left
    waiting on a question that nobody sees.
    """
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    if sys.platform == "win32":  # where the null device, too, claims to be a terminal
        device = getattr(sys.stdin.buffer, "raw", None)
        if "Console" not in type(device).__name__:
            return None
    return next((stream for stream in (sys.stderr, sys.stdout) if stream and stream.isatty()), None)
