"""Remembering what a lecturer has handed out, in a folder beside the source.

For ``midterm.ipynb`` it is ``midterm-released``, which has a folder for each release: 1, 2 and so
on. Each holds a copy of the source and of its files, and ``release.json``. That is written last,
so a folder without it is an interrupted release, and counts for nothing.
"""

import dataclasses
import hashlib
import json
from datetime import date
from pathlib import Path
from typing import NamedTuple

from sirlib.data.folders import listed

from ..storage import write_atomically
from .assignment import Assignment, OwnData
from .reading import read_assignment

FORMAT = 1
ABOUT = "release.json"


class Release(NamedTuple):
    """One release, as release.json describes it. `copy` is the remembered source.

    `handout` is the SHA-256 of the file that was written, and `ids` are those of the class list.
    `own_data` are the secret data that it carried.
    """

    copy: Path
    name: str
    stamp: str
    day: str
    handout: str
    ids: list[str]
    own_data: OwnData

    def assignment(self) -> Assignment:
        """Return the assignment as it was released."""
        return dataclasses.replace(
            read_assignment(self.copy, self.name),
            stamp=self.stamp,
            edition=f"release {self.copy.parent.name} of {self.day}",
            class_ids=tuple(self.ids),
            own_data=self.own_data,
        )


def releases_folder(source: Path) -> Path:
    """Return the folder in which a source's releases are remembered."""
    return source.with_name(f"{source.stem}-released")


def releases(source: Path) -> list[Release]:
    """Return the releases of a source, the latest first."""
    found = listed(releases_folder(source), f"*/{ABOUT}")
    numbered = [path for path in found if path.parent.name.isdecimal()]
    numbered.sort(key=lambda path: int(path.parent.name), reverse=True)
    return [read_release(path.parent) for path in numbered]


def read_release(folder: Path) -> Release:
    """Return the release that a folder remembers, or raise ValueError if it is damaged."""
    path = folder / ABOUT
    try:
        about = json.loads(path.read_bytes())
        if about["format"] != FORMAT:
            raise ValueError("a later edition of this program wrote it")
        texts = [str(about[key]) for key in ("source", "name", "stamp", "day", "handout")]
        source, name, stamp, day, handout = texts
        ids, own_data = list(map(str, about["ids"])), dict(about["own data"])
        release = Release(folder / source, name, stamp, day, handout, ids, own_data)
        if not release.copy.is_file():
            raise ValueError(f"{source} is no longer beside it")
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(
            f"{path} cannot be read ({error}). Restore its folder from a backup. Failing that, "
            "move the folder away, and work on that release is marked as of an unknown version"
        ) from None
    return release


def remember(assignment: Assignment, handout: bytes, ids: list[str], own_data: OwnData) -> Path:
    """Keep a copy of what is handed out, unless it is the latest release. Return its folder."""
    digest = hashlib.sha256(handout).hexdigest()
    for latest in releases(assignment.path)[:1]:
        is_same_handout = (latest.handout, latest.ids) == (digest, ids)
        if (
            is_same_handout
            and read_assignment(latest.copy, latest.name).digest == assignment.digest
        ):
            return latest.copy.parent

    parent = releases_folder(assignment.path)
    taken = [int(path.name) for path in listed(parent) if path.name.isdecimal()]
    folder = parent / str(max(taken, default=0) + 1)
    files = {name: file.content for name, file in assignment.files.items()}
    files[assignment.path.name] = assignment.path.read_bytes()
    about = {
        "format": FORMAT,
        "source": assignment.path.name,
        "name": assignment.name,
        "stamp": assignment.stamp,
        "day": date.today().isoformat(),
        "handout": digest,
        "ids": ids,
        "own data": own_data,
    }
    files[ABOUT] = json.dumps(about).encode()
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, content, durable=True)
    return folder
