"""The plain records that pass between the platforms and the rest of `coursework`."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import NamedTuple


class Origin(NamedTuple):
    """What a platform's name for a downloaded file says about it."""

    platform: str
    id: str  # the platform's number or username for whoever handed it in
    name: str
    upload: str  # the file or folder, as the platform named it
    own: PurePosixPath  # the student's own path for the file
    order: str = ""  # sorts a later attempt after an earlier one
    late: bool = False
    anonymous: bool = False

    @property
    def key(self) -> str:
        """The platform and the id together, as in "moodle:201"."""
        return f"{self.platform}:{self.id}"


@dataclass(frozen=True)
class Mark:
    """One piece of work's total, and every clue to whose it is."""

    student: str
    total: float | None  # None until it has been marked in full
    out_of: float
    comment: str = ""
    file: str = ""  # empty if the lecturer added the student, who handed in nothing
    file_missing: bool = False  # the file was marked before, and has since gone
    key: str = ""  # as `Origin.key`; it is remembered after the file has gone
    list_id: str = ""  # who the lecturer says this is, by a cell of the gradebook
    origin: Origin | None = None
    signature: str = ""  # the name written in the notebook
    label: str = ""  # the name that the file's path suggests
    is_changed: bool = False  # the work or the assignment has changed since a mark was entered

    @property
    def platform(self) -> str:
        """The platform from which the work came, or nothing."""
        return self.key.partition(":")[0]

    @property
    def id(self) -> str:
        """That platform's number or username for the student, or nothing."""
        return self.key.partition(":")[2]

    @property
    def anonymous(self) -> bool:
        """Whether the platform hid the student's name."""
        return bool(self.origin and self.origin.anonymous)

    @property
    def described(self) -> str:
        """The student, with enough to tell them from a namesake."""
        return f"{self.student} ({self.key or self.file or 'no file'})"


@dataclass(frozen=True)
class Feedback:
    """One student's feedback, and the files that they handed in."""

    origin: Origin  # of the file that was marked
    latest: list[Origin]  # of their files in the latest download that has any, that one first
    page: str  # a whole HTML page
    brief: str  # its table of marks, as one block of HTML that a notebook can show


class Attachment(NamedTuple):
    """A file in a zip of feedback."""

    name: str
    content: str | bytes


class Undeliverable(Exception):
    """Feedback that a platform's zip cannot take to the right person. The argument says why."""
