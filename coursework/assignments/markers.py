"""The lines in a cell's text that mark a solution, hidden tests, or what only the marker gets."""

import keyword
import re
from typing import NamedTuple

from .assignment import SourceError

SOLUTION, HIDDEN_TESTS = "SOLUTION", "HIDDEN TESTS"
REGION = re.compile(r"(?i)^(\s*)#+\s*(BEGIN|END)\s+(SOLUTION|HIDDEN\s+TEST)S?[\s#]*$")
MARKER_ONLY = re.compile(r"(?i)^\s*#+\s*MARKERS?[\s-]+ONLY[\s#]*$")
SECRET_DATA = re.compile(r"(?i)^\s*#+\s*SECRET\s+DATA\s*:(.*)$")
# A line that was probably meant as a marker. If it were ignored, a solution would be handed out.
ATTEMPT = re.compile(
    r"^\W*(?i:(?:BEGIN|START|END)[\s_-]*(?:OF\s+)?(?:SOL|HID)\w*(?:[\s_]+\w+)?)\W*$"
    r"|^\s*#+\s*(?:BEGIN|END|SOLUTIONS?|HIDDEN|MARKER|SECRET)\b"
    r"|#+\s*(?:BEGIN|END) (?:SOLUTION|HIDDEN)"
    r"|(?i:^\s*#+\s*secret\s+data\s*$)"
)
KNOWN = (
    "### BEGIN SOLUTION, ### END SOLUTION, ### BEGIN HIDDEN TESTS, ### END HIDDEN TESTS, "
    "### MARKER ONLY, and ### SECRET DATA: followed by names"
)


class Region(NamedTuple):
    """A solution or hidden tests, with the indexes of the lines that begin and end it."""

    kind: str
    first: int
    last: int
    indent: str


class Marked(NamedTuple):
    """A cell's `lines`, and what its markers say. `secret_names` are the data that it hands out."""

    lines: list[str]
    regions: list[Region]
    is_marker_only: bool
    secret_names: list[str]

    def has(self, kind: str) -> bool:
        """Return whether the cell has a region of this kind."""
        return any(region.kind == kind for region in self.regions)

    def is_inside(self, index: int) -> bool:
        """Return whether the line with this index is in a region, and so not handed out."""
        return any(region.first <= index <= region.last for region in self.regions)

    def outside(self, with_stubs: bool = False) -> list[str | None]:
        """Return each line, or None if it is in a region. A stub may stand for each solution."""
        kept = [None if self.is_inside(k) else line for k, line in enumerate(self.lines)]
        for region in self.regions:
            if with_stubs and region.kind == SOLUTION:
                kept[region.first] = f"{region.indent}# YOUR CODE HERE"
                kept[region.last] = f"{region.indent}raise NotImplementedError()"
        return kept

    def inside(self) -> str:
        """Return the text within the regions."""
        pieces = ("\n".join(self.lines[r.first + 1 : r.last]).strip("\n") for r in self.regions)
        return "\n\n".join(pieces)


def joined(lines: list[str | None]) -> str:
    """Return the lines that are not None, as one text."""
    return "\n".join(line for line in lines if line is not None).strip()


def without_markers(text: str) -> str:
    """Return a cell's text with its markers left out, and all that they mark left in."""
    patterns = REGION, MARKER_ONLY, SECRET_DATA
    return joined([None if any(p.match(x) for p in patterns) else x for x in text.split("\n")])


def read_markers(text: str) -> Marked:
    """Find a cell's markers. Raise `SourceError` if one is misspelt, unpaired or misplaced."""
    lines = text.split("\n")
    first_filled = next((k for k, line in enumerate(lines) if line.strip()), 0)
    regions: list[Region] = []
    opened: Region | None = None
    is_marker_only, secret_names = False, []
    for k, line in enumerate(lines):
        if match := REGION.match(line):
            kind = SOLUTION if match[3].upper() == SOLUTION else HIDDEN_TESTS
            if match[2].upper() == "BEGIN":
                if opened:
                    raise _unclosed(opened)
                opened = Region(kind, k, k, match[1])
            elif opened and opened.kind == kind:
                regions.append(opened._replace(last=k))
                opened = None
            else:
                raise SourceError(f"line {k + 1} ends what has not begun; add ### BEGIN {kind}")
        elif MARKER_ONLY.match(line) or SECRET_DATA.match(line):
            if k != first_filled:
                raise SourceError(
                    f"{line.strip()} on line {k + 1} is about the whole cell; move it to the top"
                )
            secret = SECRET_DATA.match(line)
            is_marker_only, secret_names = not secret, _names(secret[1]) if secret else []
        elif ATTEMPT.search(line):
            raise SourceError(
                f"line {k + 1} looks like a marker, but is none: {line.strip()!r}. Reword it, or "
                f"put one of these alone on its line: {KNOWN}"
            )
    if opened:
        raise _unclosed(opened)
    return Marked(lines, regions, is_marker_only, secret_names)


def _unclosed(region: Region) -> SourceError:
    """Return the error for a region that does not end."""
    return SourceError(
        f"### BEGIN {region.kind} on line {region.first + 1} has no end; "
        f"add ### END {region.kind} in the same cell"
    )


def _names(text: str) -> list[str]:
    """Return the names that follow ### SECRET DATA:."""
    names = text.replace(",", " ").split()
    if not names or not all(n.isidentifier() and not keyword.iskeyword(n) for n in names):
        raise SourceError(
            "list the variables that students get, as in ### SECRET DATA: cases, population"
        )
    return names
