"""Canvas: the names in its download, its gradebook, and the zip for "Re-Upload Submissions"."""

import json
import re
from pathlib import PurePosixPath

from ..text import number
from .layout import Layout, Person, Request
from .records import Feedback, Origin
from .table import Table
from .zips import zipped

DOWNLOAD = re.compile(
    r"(?:(?P<name>[^_]+)_)??(?P<late>LATE_|late_)?(?P<id>anon_[A-Za-z0-9]{5}|(?<=_)[1-9]\d*)_"
    r"(?:(?P<order>\d+)_(?P<rest>.+)|text\.html|link\.html)"
)
# In assignment_10_20261234_x.ipynb the student has numbered the work, and Canvas has not.
NO_NAME = re.compile(r"(?i)assign\w*|(home|course)work|hw|cw|week|ch|chapter|lab|task|sir|sheet|ps")


def read_name(upload: str, inside: PurePosixPath) -> Origin | None:
    """Return what one name says, if it is Canvas's. `inside` is the rest of the path below it."""
    if not (match := DOWNLOAD.fullmatch(upload)) or NO_NAME.fullmatch(match["name"] or ""):
        return None
    found = match.groupdict("")
    anonymous = found["id"].startswith("anon_")
    name = found["id"] if anonymous else found["name"]
    order, late = found["order"].zfill(20), bool(found["late"])
    own = found["rest"] / inside
    return Origin("canvas", found["id"], name, upload, own, order, late, anonymous)


def is_export(table: Table) -> bool:
    """Return whether a table has the headings that Canvas writes in every language."""
    header = table.texts(table.lines[0])
    return "ID" in header[1:3] and "Section" in header


class Export(Layout):
    """The export of a course's gradebook."""

    platform = "canvas"

    def __init__(self, table: Table, request: Request) -> None:
        """Find the assignment's column, and the students."""
        super().__init__(table)
        options = [k for k, name in enumerate(self.header) if re.search(r"\(\d+\)$", name)]
        self.column = self.choose_column(request, options)
        # The lines for points and for posting have no ID.
        ids = {line: table.text(line, self.header.index("ID")) for line in self.body}
        self.people = [self.person(line, id) for line, id in ids.items() if id]

    def maximum(self, person: Person) -> float | None:
        """Return the number in the line "Points Possible"."""
        lines = (k for k in self.body[:3] if "Points Possible" in self.table.text(k, 0))
        return number(self.table.text(next(lines, 0), self.column))


def feedback_file(feedback: Feedback) -> tuple[str, str | bytes]:
    """Canvas gives this file the name of the student's own, so it must be of the same kind."""
    name = feedback.origin.upload
    kind = PurePosixPath(name).suffix.lower()
    if kind == ".zip":
        return name, zipped({"feedback.html": feedback.page})
    if kind != ".ipynb":
        return name, feedback.page
    cell = {"cell_type": "markdown", "id": "feedback", "metadata": {}, "source": feedback.brief}
    return name, json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 5})
