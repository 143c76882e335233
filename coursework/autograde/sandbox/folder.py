"""The files in the folder in which a submission runs: the student's, and the assignment's."""

import base64
import contextlib
import importlib
from collections.abc import Iterator
from pathlib import Path

Files = dict[str, str]  # each file's content in base 64, by its path


def write(files: Files) -> None:
    """Write files into the current folder, leaving out any that cannot be."""
    for name, content in files.items():
        with contextlib.suppress(OSError):  # such as a name that is too long
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(base64.b64decode(content))
    importlib.invalidate_caches()


@contextlib.contextmanager
def for_a_while(files: Files) -> Iterator[None]:
    """Have these files in the folder during the block, and then put back what was there.

    A check must find the lecturer's own files, though students may have written over some, and
    must not leave behind those that were not handed out.
    """
    before: Files = {}
    for name in files:
        with contextlib.suppress(OSError):
            before[name] = base64.b64encode(Path(name).read_bytes()).decode()
    write({name: content for name, content in files.items() if before.get(name) != content})
    try:
        yield
    finally:
        for name in files.keys() - before.keys():
            with contextlib.suppress(OSError):
                Path(name).unlink()
        write({name: content for name, content in before.items() if files[name] != content})
