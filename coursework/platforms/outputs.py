"""Saving the files that go to a platform, and setting aside those that are out of date.

A gradebook is filled in only when it is given. If the marks change in a run without it, the copy
that an earlier run filled in would look ready to upload. So each such file is listed, in a hidden
file beside the gradebooks, with a digest of the marks that it was made from.
"""

import hashlib
import json
from pathlib import Path

from ..storage import write_atomically
from .records import Mark

FOLDER = "gradebook"
INDEX = ".made-from.json"
OUT_OF_DATE = "out-of-date-"


def save(path: Path, content: bytes) -> None:
    """Write a file in one step, or raise ValueError if a spreadsheet on Windows has it open."""
    path.parent.mkdir(exist_ok=True)
    try:
        write_atomically(path, content)
    except PermissionError:
        raise ValueError(
            f"{path} is out of date and cannot be replaced. If it is open in another program, "
            "close it and mark again"
        ) from None


def retire(out: Path, marks: list[Mark], written: list[Path], given: Path | None) -> list[str]:
    """Rename the files in `out` that were made from other marks than these, and return notes.

    `written` are the files that this run has made. `given` is the lecturer's gradebook, which is
    left alone wherever it is. So is any file that was never listed, but it gets a note.
    """
    index, digest = out / FOLDER / INDEX, _digest(marks)
    earlier = _read_index(index)
    current = {path.relative_to(out).as_posix(): digest for path in written}
    notes = []
    for path in sorted({*(out / FOLDER).glob("*"), *out.glob("*.txt")} - set(written)):
        name = path.relative_to(out).as_posix()
        is_given = given is not None and path.resolve() == given.resolve()
        if is_given or not path.is_file() or path.name.startswith((".", "~$", OUT_OF_DATE)):
            continue
        if earlier.get(name) == digest:
            current[name] = digest
        elif name in earlier:
            try:
                renamed = path.replace(path.with_name(OUT_OF_DATE + path.name))
            except OSError:  # it is open, so try again next time
                renamed, current[name] = path, earlier[name]
            notes.append(
                f"The marks have changed since {name} was written, so do not upload it; it is now "
                f"{renamed}. To write it again, give its gradebook as --gradebook."
            )
        elif path.parent != out:
            notes.append(f"{path} was not filled in by this run, and may hold earlier marks.")
    if current != earlier:
        save(index, json.dumps(current).encode())
    return notes


def _digest(marks: list[Mark]) -> str:
    """Return a digest of all in the marks that decides what a gradebook is filled in with."""
    facts = [
        json.dumps([mark.student, mark.key, mark.list_id, mark.file, mark.comment])
        + ("" if mark.total is None else f"{mark.total:g} of {mark.out_of:g}")
        for mark in marks
    ]
    return hashlib.sha256("\n".join(sorted(facts)).encode()).hexdigest()


def _read_index(index: Path) -> dict[str, str]:
    """Return each listed file's digest, or nothing if the list is absent or damaged."""
    try:
        digests = json.loads(index.read_bytes())
    except (OSError, ValueError):
        return {}
    return digests if isinstance(digests, dict) else {}
