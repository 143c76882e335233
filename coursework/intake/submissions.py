"""A returned notebook: which handout it began as, and what the student put into it."""

import ast
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..assignments import names, signature
from ..assignments.assignment import Assignment
from ..assignments.corrections import corrected_places
from ..checks.own_data import plain_id
from ..files import Unmarkable
from .cells import Returned, returned_cells
from .pictures import Passage
from .sorter import Sorter, Step

PASSED = re.compile(r"(?m)^Task (\d{1,3}[a-z]*): the check passed\.")  # as `task_check` prints it
HIDDEN_TESTS = re.compile(r"(?m)^ *### BEGIN HIDDEN TESTS")


class Reply(NamedTuple):
    """What a student gave as one written answer."""

    passages: list[Passage]

    @property
    def text(self) -> str:
        """Its Markdown, as typed. Stored marks hold the hash of this, so its form must not vary."""
        return "\n\n".join(passage.text for passage in self.passages if passage.text)

    @property
    def prose(self) -> str:
        """Its text without the pictures, for comparing with other answers."""
        return "\n\n".join(passage.prose() for passage in self.passages)


class Work(NamedTuple):
    """The `steps` to run, in order, and what else the notebook says.

    It began as the version `handout`, and is marked by the version `assignment`. `stamp` is the
    one that it carries. It `has_every_question` if all of that handout's text is in it, and it
    `has_hidden_tests` if it was made from a source. `typed_id` is the student's ID, or empty.

    `replies` has an entry for each written answer, and `pictures` are the small PNG figures saved
    elsewhere in the notebook. It is `stripped` if its cells have lost their names. `effort` counts
    the code cells that the student wrote. `passed_when_saved` holds the labels of the parts whose
    visible checks passed on the student's machine, if the saved outputs are to be believed.
    """

    assignment: Assignment
    handout: Assignment
    stamp: str
    has_every_question: bool
    has_hidden_tests: bool
    steps: list[Step]
    name: str
    typed_id: str
    replies: list[Reply]
    pictures: list[str]
    stripped: bool
    effort: int
    passed_when_saved: set[str]

    @property
    def code(self) -> str:
        """The code in the student's own cells."""
        return "\n".join(step["source"] for step in self.steps if step["kind"] == "own")

    @property
    def data_id(self) -> str:
        """The ID whose data the work is marked on. Without one of its own, it has the source's."""
        return _data_id(self.typed_id, self.assignment)


def read(content: bytes, filename: str, versions: list[Assignment]) -> Work:
    """Set the student's answers, and all that they added, among the assignment's own cells.

    Checks always come from the assignment, so editing, moving or deleting them changes nothing.
    Raise `Unmarkable` if the content is no notebook, or not one of these `versions`.
    """
    cells = returned_cells(content, filename)
    stamp = next((cell.stamp for cell in cells if cell.stamp), "")
    handout = _version_of(cells, stamp, versions)
    sorter = Sorter(handout, is_foreign=not handout.is_nbgrader and stamp != handout.stamp)
    for cell in cells:
        sorter.take(cell)

    # The cells that every handout gains say nothing of which one this is.
    telling = {k: c for k, c in enumerate(handout.cells) if c.number and c.handed_out is not None}
    stripped = {cell.name for cell in telling.values()}.isdisjoint(cell.name for cell in cells)
    is_stamped = bool(stamp) and stamp == handout.stamp
    if stripped and not is_stamped and len(sorter.seen & telling.keys()) < len(telling) / 4:
        raise Unmarkable("wrong file", f"this notebook is not {handout.filename}")

    assignment = handout.corrected or handout
    typed_id = _typed_id(sorter) if handout.has_own_data else ""
    signatures = filter(None, (signature.NAME.search(cell.text) for cell in cells))
    return Work(
        assignment=assignment,
        handout=handout,
        stamp=stamp,
        has_every_question=_has_every_question(cells, handout),
        has_hidden_tests=any(HIDDEN_TESTS.search(cell.text) for cell in cells),
        steps=list(_steps(sorter, assignment, _data_id(typed_id, assignment))),
        name=next((match[2].strip() for match in signatures), ""),
        typed_id=typed_id,
        replies=[Reply(passages) for passages in sorter.replies],
        pictures=sorter.pictures,
        stripped=stripped,
        effort=sorter.effort,
        passed_when_saved={label for cell in cells for label in PASSED.findall(cell.printed)},
    )


def _version_of(cells: list[Returned], stamp: str, versions: list[Assignment]) -> Assignment:
    """Return the version with this stamp, or else the one that shares most cells with the notebook.

    Among equals, one that has been released comes first, and then the latest.
    """
    texts = {cell.text.strip() for cell in cells}

    def likeness(version: Assignment) -> tuple[bool, int, bool]:
        """Return a key that is greatest for the likeliest version."""
        is_stamped = bool(stamp) and stamp == version.stamp
        shared = sum(cell.handed_out in texts for cell in version.cells)
        return is_stamped, shared, bool(version.edition)

    return max(versions, key=likeness)


def _has_every_question(cells: list[Returned], handout: Assignment) -> bool:
    """Return whether the notebook holds every paragraph of a handout's text and given code."""
    theirs = "\n\n".join(cell.text for cell in cells)
    ours = [cell.handed_out or "" for cell in handout.cells if cell.role in ("text", "given")]
    return all(paragraph in theirs for text in ours for paragraph in text.split("\n\n"))


def _typed_id(sorter: Sorter) -> str:
    """Return the ID that was in force when the data were made, or else any that was typed later."""
    cells = sorter.assignment.cells
    first_use = next((k for k, cell in enumerate(cells) if names.uses_id(cell)), 0)
    typed = [
        (place, id)
        for place in sorted(sorter.after)
        for step in sorter.after[place]
        if plain_id(id := signature.typed_id(step["source"]))
    ]
    in_time = [id for place, id in typed if place < first_use]
    return (in_time[-1] if in_time else typed[0][1] if typed else "")[:100]


def _data_id(typed_id: str, assignment: Assignment) -> str:
    """Return the ID from which the data are made, or "" if everyone has the same.

    A handout with secret data refuses an ID that is not on its list. So such an ID was spoilt
    after the work was done, and if it is a slip for just one on the list, that one is meant.
    """
    if not assignment.has_own_data:
        return ""
    listed = {plain_id(id): id for id in assignment.class_ids}
    if assignment.has_secret_data and plain_id(typed_id) not in listed:
        near = [
            id for plain, id in listed.items() if signature.is_one_slip(plain_id(typed_id), plain)
        ]
        if len(near) == 1:
            return near[0]
    return typed_id or assignment.sample_id or ""


def _steps(sorter: Sorter, assignment: Assignment, id: str) -> Iterator[Step]:
    """Yield the code to run: at each place in `assignment`, its own with the student's."""
    places = corrected_places(sorter.assignment, assignment)
    for place, cell in enumerate(assignment.cells):
        theirs = [k for k, corrected in enumerate(places) if corrected == place]
        yield from (step for k in theirs for step in sorter.before[k])
        if id and cell.role in ("given", "answer") and names.uses_id(cell):
            yield {"kind": "given", "source": f"ID = {id!r}"}
        if cell.role == "check":
            parts = [k for k, part in enumerate(assignment.parts) if part.place == place]
            yield from ({"kind": "check", "source": "", "part": k} for k in parts)
        elif cell.role == "given" or (cell.role == "tools" and assignment.is_nbgrader):
            source = names.without_installing(cell.source)
            is_for_checks = assignment.is_nbgrader and cell.role == "given"
            yield {"kind": "given", "source": source, "is_for_checks": is_for_checks}
        elif cell.role == "name":
            yield {"kind": "given", "source": signature.signed(cell.source, "", id)}
        elif cell.role == "answer" and sorter.edited.isdisjoint(theirs):
            # The answer may be in another cell, and need the rest of this one.
            if not assignment.is_nbgrader:
                yield {"kind": "given", "source": _without_stubs(cell.handed_out or "")}
        elif cell.role == "secret data":
            yield {"kind": "given", "source": cell.handed_out}
        elif cell.role == "tools":
            yield {"kind": "tools", "source": ""}
        yield from (step for k in theirs for step in sorter.after[k])


def _without_stubs(code: str) -> str:
    """Return the statements of an answer cell that have no gap for the student to fill."""
    statements = map(ast.unparse, names.parse(code).body)
    return "\n".join(each for each in statements if "raise NotImplementedError()" not in each)
