"""Sorting what a student typed into a handout: their code by its place, and their written answers.

A *place* is the index of one of the assignment's cells. A cell that the student added belongs to
the place of the last cell that was recognised.
"""

import difflib
import re
from collections import defaultdict
from typing import Any

from ..assignments import signature
from ..assignments.assignment import WRITTEN_STUB, Assignment, Cell
from ..assignments.names import without_installing
from .cells import Returned
from .pictures import Passage

SMALL_PNG = re.compile(r"iVBORw0KGg[A-Za-z0-9+/=\n]{1,300000}")  # in base 64
SUPPLIED = "given", "secret data", "tools", "final"  # the roles of code that students only run
LEAST_WORDS_IN_FOREIGN = 8

Step = dict[str, Any]  # code for the worker to run: its `kind`, its `source`, and more for a check


class Sorter:
    """Takes a notebook's cells in order.

    It leaves the student's code as steps to run `before` and `after` the cell at each place, and
    the passages of each written answer in `replies`. `seen` holds the places that were recognised,
    and `edited` those whose code the student changed.
    """

    def __init__(self, assignment: Assignment, is_foreign: bool) -> None:
        """Index the handout's cells. The notebook `is_foreign` if it began as another version."""
        self.assignment = assignment
        # Where its questions are worded otherwise, a few differing words are no reply.
        self.least_words = LEAST_WORDS_IN_FOREIGN if is_foreign else 1
        cells = {k: cell for k, cell in enumerate(assignment.cells) if cell.handed_out is not None}
        self.handed_out = [cell.handed_out for cell in assignment.cells]
        self.by_name = {cell.name: k for k, cell in cells.items() if cell.name}
        self.by_id = {cell.id: k for k, cell in cells.items()}
        self.by_text = {
            text: k for k, text in enumerate(self.handed_out) if self.handed_out.count(text) == 1
        }

        self.place = 0
        self.seen: set[int] = set()
        self.edited: set[int] = set()
        self.before: dict[int, list[Step]] = defaultdict(list)
        self.after: dict[int, list[Step]] = defaultdict(list)
        self.replies: list[list[Passage]] = [[] for _ in assignment.written_answers]
        self.pictures: list[str] = []
        self.effort = 0

    def take(self, cell: Returned) -> None:
        """Sort the notebook's next cell."""
        match = self._place_of(cell)
        if match is not None:
            self.place = match
            self.seen.add(match)
        if cell.text.strip() not in ("", self.handed_out[self.place], WRITTEN_STUB):
            self._take_text(cell, None if match is None else self.assignment.cells[match])
        if cell.figures and (reply := self._reply_here()) is not None:
            reply.append(Passage("", {}, cell.figures))
        else:
            self.pictures += filter(SMALL_PNG.fullmatch, cell.figures)

    def _written_here(self) -> int | None:
        """Return the index of the written answer within which the present place lies, if any."""
        questions = enumerate(self.assignment.written_answers)
        return next((k for k, question in questions if self.place in question.places), None)

    def _reply_here(self) -> list[Passage] | None:
        """Return the passages of that written answer, or None if there is none."""
        index = self._written_here()
        return None if index is None else self.replies[index]

    def _take_text(self, cell: Returned, original: Cell | None) -> None:
        """Sort what was typed into a cell, which began as `original` unless it was added."""
        text, reply = cell.text.strip(), self._reply_here()
        role = original.role if original else "added"
        ours = original.handed_out or "" if original else ""
        is_code = cell.kind == "code"
        source = without_installing(cell.text)
        if role == "check" and is_code:
            self.before[self.place].append({"kind": "in check", "source": source, "ours": ours})
        elif role in SUPPLIED and is_code:
            self.after[self.place].append({"kind": "added", "source": source, "ours": ours})
        elif role == "text" and reply is not None:
            reply.append(Passage(_added_to(ours, text, self.least_words), cell.attachments, []))
        elif is_code and role not in ("written", "text"):
            self.after[self.place].append(
                {"kind": "own", "source": source, "written": self._written_here()}
            )
            if original:
                self.edited.add(self.place)
            is_signing = role == "name" or "NAME" in text[:80] or signature.is_only_signature(text)
            if text not in self.handed_out and not is_signing:
                self.effort += 1
        elif reply is not None and role in ("written", "added"):
            reply.append(Passage(text.removeprefix(WRITTEN_STUB).strip(), cell.attachments, []))

    def _place_of(self, cell: Returned) -> int | None:
        """Return the place of the cell that this one began as, or None if it was added."""
        text = cell.text.strip()
        for index, key in ((self.by_name, cell.name), (self.by_id, cell.id), (self.by_text, text)):
            if key in index:
                return index[key]
        # A cell of instructions that has lost its labels and been typed into keeps its heading.
        heading = text.partition("\n")[0]
        if heading.startswith("#"):
            for place, ours in enumerate(self.assignment.cells):
                is_headed_so = ours.role == "text" and f"{ours.handed_out}\n".startswith(
                    f"{heading}\n"
                )
                if is_headed_so and place not in self.seen:
                    return place
        return None


def _added_to(question: str, text: str, least_words: int) -> str:
    """Return what was typed into the question's own cell: the runs of words that it lacked."""
    words = re.findall(r"\s*\S+", text)  # each with the space before it
    changes = difflib.SequenceMatcher(None, question.split(), text.split(), autojunk=False)
    shortest = min(3, len(question.split()))  # a word or two may recur by chance within a reply
    pieces = []
    position = 0
    for block in changes.get_matching_blocks():
        if block.size >= shortest:
            pieces.append("".join(words[position : block.b]))
            position = block.b + block.size
    pieces.append("".join(words[position:]))
    pieces = [piece.strip() for piece in pieces if re.search(r"\w", piece)]
    return "\n\n".join(piece for piece in pieces if len(piece.split()) >= least_words)
