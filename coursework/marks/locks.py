"""Keeping out of the way of a second run, and of a spreadsheet that holds the sheet open."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import filelock

from .inbox import CACHE


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep any other run out of a folder of marks. The system frees the lock of a killed run."""
    (path / CACHE).mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(path / CACHE / "lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise ValueError(f"another run is marking into {path}; wait for it to finish") from None
    except NotImplementedError:
        pass  # some network drives have no locks, which is no reason not to mark there
    try:
        yield
    finally:
        lock.release()


def refuse_if_locked(path: Path) -> None:
    """Raise ValueError if a program such as Excel will not let the sheet be replaced."""
    if not os.access(path, os.W_OK):
        return  # it is only read-only, as a file from an email often is, and can be replaced
    try:
        path.open("r+b").close()
    except PermissionError:
        raise ValueError(
            f"{path} is open in another program; close it and mark again. Nothing was changed"
        ) from None
