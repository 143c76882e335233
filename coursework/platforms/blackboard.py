"""Blackboard: the names and receipts in its download, and its Grade Centre."""

import contextlib
import os
import re
from pathlib import PurePosixPath

from ..files import File, Unmarkable
from ..text import number, printable
from .layout import Layout, Person, Request
from .records import Mark, Origin
from .table import Table

# The label is "title_username", either half of which may hold underscores.
DOWNLOAD = re.compile(r"(?P<label>.+_.+)_attempt_(?P<time>\d{4}(?:-\d\d){2,5})_?(?P<rest>.*)")
RECEIPT = re.compile(  # its first line, as in "Name: Ann Lee (al12)"
    r"\A\W*\w+ ?: (?P<name>.*) \((?P<username>[^()\s]+)\)\s*$", re.MULTILINE
)
RECEIPT_BYTES = 500
COLUMN_ID = re.compile(r"\|\d+$")


def read_name(upload: str, inside: PurePosixPath) -> Origin | None:
    """Return what one name says, if it is Blackboard's. `inside` is the rest of the path below it.

    The id still begins with the assignment's title, which `settle` takes off.
    """
    if not (found := DOWNLOAD.fullmatch(upload)):
        return None
    own = found["rest"] / inside
    return Origin("blackboard", found["label"], "", upload, own, order=found["time"].zfill(20))


def settle(origins: dict[PurePosixPath, Origin], files: list[File]) -> dict[PurePosixPath, Origin]:
    """Return a class's origins with usernames for ids, and with the names on their receipts."""
    receipts = _receipts(origins, files)
    titles = [label.removesuffix(receipt["username"]) for label, receipt in receipts.items()]
    if origins and not titles:
        titles = [_likely_title({origin.id for origin in origins.values()})]
    settled = {}
    for path, origin in origins.items():
        if receipt := receipts.get(origin.id):
            username, name = receipt["username"], receipt["name"]
        else:
            first_word = origin.id.partition("_")[0] + "_"
            title = next((title for title in titles if origin.id.startswith(title)), first_word)
            username = name = origin.id.removeprefix(title)
        settled[path] = origin._replace(id=username, name=name)
    return settled


def _receipts(origins: dict[PurePosixPath, Origin], files: list[File]) -> dict[str, re.Match[str]]:
    """Return, by label, the name and username in the text file that goes with each attempt."""
    receipts = {}
    for file in files:
        origin = origins.get(file.path)
        if not origin or str(origin.own) != ".txt":
            continue
        with contextlib.suppress(Unmarkable):
            opening = printable(file.read()[:RECEIPT_BYTES].decode("utf-8", "replace"))
            receipt = RECEIPT.match(opening)
            if receipt and origin.id.endswith(f"_{receipt['username']}"):
                receipts[origin.id] = receipt
    return receipts


def _likely_title(labels: set[str]) -> str:
    """Return the "title_" with which the labels seem to begin, when no receipt shows it."""
    shared = os.path.commonprefix([label.split("_")[:-1] for label in labels])
    # A title with spaces has no need of underscores, and one label alone shows nothing.
    if len(labels) > 1 and shared and " " not in shared[0]:
        length = len(shared)
    elif len(shared) > 1 and shared[1].isdigit():  # as in "Assignment_1"
        length = 2
    else:
        length = 1
    return "_".join(shared[:length]) + "_"


def is_grade_centre(table: Table) -> bool:
    """Return whether any heading ends in Blackboard's id for a column."""
    return any(COLUMN_ID.search(heading) for heading in table.texts(table.lines[0]))


class GradeCentre(Layout):
    """The Grade Centre, as it is downloaded for working offline."""

    platform = "blackboard"

    def __init__(self, table: Table, request: Request) -> None:
        """Find the assignment's column, and the students."""
        super().__init__(table)
        options = [k for k, name in enumerate(self.header) if COLUMN_ID.search(name)]
        options = [k for k in options if "up to" not in self.header[k]]  # those are sums
        self.column = self.choose_column(request, options)
        place = self.header.index("Username") if "Username" in self.header else 2
        ids = {line: table.text(line, place) for line in self.body}
        self.people = [self.person(line, id) for line, id in ids.items() if id]

    def identify(self, mark: Mark) -> list[Person]:
        """Let the list settle where the title ends and the username begins."""
        exact = super().identify(mark)
        if exact or not (mark.origin and (found := DOWNLOAD.fullmatch(mark.origin.upload))):
            return exact
        ends = [person for person in self.people if found["label"].endswith(f"_{person.id}")]
        return sorted(ends, key=lambda person: len(person.id))[-1:]

    def maximum(self, person: Person) -> float | None:
        """Return the points in the column's heading."""
        points = re.search(r"\[[^\]\d]*([\d.,]+)", self.header[self.column])
        return number(points[1]) if points else None
