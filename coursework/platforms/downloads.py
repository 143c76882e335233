"""Whose a file is, by the names that Moodle, Canvas and Blackboard give to downloads."""

import contextlib
import os
import re
from pathlib import PurePosixPath
from typing import NamedTuple

from ..files import File, Unmarkable
from ..text import printable

MOODLE = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<rest>.*)")
BLACKBOARD = re.compile(r"(?P<id>.+_.+)_attempt_(?P<order>\d{4}(?:-\d\d){2,5})_?(?P<rest>.*)")
CANVAS = re.compile(
    r"(?:(?P<name>[^_]+)_)??(?P<late>LATE_|late_)?(?P<id>anon_[A-Za-z0-9]{5}|(?<=_)[1-9]\d*)_"
    r"(?:(?P<order>\d+)_(?P<rest>.+)|text\.html|link\.html)"
)
# In assignment_10_20261234_x.ipynb the student has numbered the work, and Canvas has not.
NO_NAME = re.compile(r"(?i)assign\w*|(home|course)work|hw|cw|week|ch|chapter|lab|task|sir|sheet|ps")
RECEIPT = re.compile(r"\A\W*\w+ ?: (.*) \(([^()\s]+)\)\s*$", re.M)  # Name: Ann Lee (al12)


class Origin(NamedTuple):
    """What a platform's name for a file says. A larger `order` is a later attempt.

    `upload` is the file or folder as the platform named it, and `own` the student's path for it.
    """

    platform: str
    id: str
    name: str
    upload: str
    own: PurePosixPath
    order: str = ""
    late: bool = False
    anonymous: bool = False

    @property
    def key(self) -> str:
        return f"{self.platform}:{self.id}"


def origin_of(path: PurePosixPath) -> Origin | None:
    """Read one name alone. For Blackboard the id still begins with the assignment's title."""
    for k, part in enumerate(path.parts):
        for platform, pattern in (
            ("moodle", MOODLE),
            ("blackboard", BLACKBOARD),
            ("canvas", CANVAS),
        ):
            if not (match := pattern.fullmatch(part)):
                continue
            found = {"name": "", "order": "", "late": ""} | match.groupdict("")
            if platform == "canvas" and NO_NAME.fullmatch(found["name"]):
                continue
            anonymous = platform == "canvas" and found["id"].startswith("anon_")
            own = PurePosixPath(found["rest"], *path.parts[k + 1 :])
            order, late = found["order"].zfill(20), bool(found["late"])
            name = found["id"] if anonymous else found["name"]
            return Origin(platform, found["id"], name, part, own, order, late, anonymous)
    return None


def origins(files: list[File]) -> dict[PurePosixPath, Origin]:
    """Return each platform file's origin, settling what takes the whole class to tell."""
    found = {file.path: origin for file in files if (origin := origin_of(file.path))}
    moodle = {o.id: o.name for o in found.values() if o.platform == "moodle"}
    # Under blind marking everyone is "Participant", in the language of the course.
    blind = len(moodle) > 2 and len(set(moodle.values())) == 1
    people = _blackboard_people(files, found)
    for path, origin in found.items():
        if origin.platform == "blackboard":
            username, name = people[origin.id]
            found[path] = origin._replace(id=username, name=name)
        elif origin.platform == "moodle":
            word = re.fullmatch(
                r"(?i)(participant|teilnehmer|deelnemer)\w{0,3}( \d+)?", origin.name
            )
            if blind or word:
                name = f"{origin.name.removesuffix(f' {origin.id}')} {origin.id}"
                found[path] = origin._replace(name=name, anonymous=True)
    return found


def _blackboard_people(
    files: list[File], found: dict[PurePosixPath, Origin]
) -> dict[str, tuple[str, str]]:
    """Split each "title_username", either half of which may hold underscores."""
    labels = {origin.id for origin in found.values() if origin.platform == "blackboard"}
    people = {}
    for file in files:
        if (origin := found.get(file.path)) and origin.id in labels and str(origin.own) == ".txt":
            with contextlib.suppress(Unmarkable):
                receipt = RECEIPT.match(printable(file.read()[:500].decode("utf-8", "replace")))
                if receipt and origin.id.endswith(f"_{receipt[2]}"):
                    people[origin.id] = receipt[2], receipt[1]
    titles = [label.removesuffix(username) for label, (username, _) in people.items()]
    if not titles and labels:
        shared = os.path.commonprefix([label.split("_")[:-1] for label in labels])
        # A title with spaces has no need of underscores, and neither has a short one.
        whole = len(labels) > 1 and shared and " " not in shared[0]
        numbered = len(shared) > 1 and shared[1].isdigit()
        titles = ["_".join(shared if whole else shared[: 1 + numbered]) + "_"]
    for label in labels - set(people):
        title = next((title for title in titles if label.startswith(title)), "")
        username = label.removeprefix(title) if title else label.partition("_")[2]
        people[label] = username, username
    return people
