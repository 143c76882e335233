"""A file that a student returned, and the error for one that cannot be marked."""

from collections.abc import Callable
from pathlib import PurePosixPath
from typing import NamedTuple


class Unmarkable(Exception):
    """A file that cannot be marked; its arguments are a status and the reason."""


class File(NamedTuple):
    """A file's path, in which a zip counts as a folder, when it was saved, and how to read it.

    Of several downloads, a later one has a larger `batch`.
    """

    path: PurePosixPath
    saved: float
    read: Callable[[], bytes]
    batch: int = 0
