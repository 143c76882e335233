"""Writing a file so that an interruption leaves either the old content or the new, never a part."""

import contextlib
import os
import secrets
import stat
from pathlib import Path


def write_atomically(path: Path, content: bytes, *, durable: bool = False) -> None:
    """Write `content` to a hidden file beside `path`, and then rename that to `path`.

    With `durable`, the content reaches the disk first, so that it also survives a power cut. That
    is slow, and is for files that cannot be made again. A read-only file is replaced like any
    other. On Windows, one that another program has open raises PermissionError.
    """
    temporary = path.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        if path.exists() and not os.access(path, os.W_OK):  # Windows would refuse to replace it
            with contextlib.suppress(OSError):
                path.chmod(path.stat().st_mode | stat.S_IWUSR)
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def remove_leftovers(folder: Path) -> None:
    """Delete the hidden files that interrupted writes left in a folder which nobody is writing."""
    for path in folder.glob(f".{'[0-9a-f]' * 12}.tmp"):
        path.unlink(missing_ok=True)
