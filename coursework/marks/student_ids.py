"""Flagging a student's ID that is missing, mistyped, shared, or not the sender's.

This matters only where each student's data depend on their ID. It never changes a mark. What it
finds may name other students, so it goes into the row's details and never into the feedback.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ..assignments.signature import is_one_slip
from ..autograde.results import Result
from ..checks.own_data import plain_id
from ..intake.students import Student
from ..intake.submissions import Work
from ..platforms import moodle
from ..platforms.ids import SCIENTIFIC, id_in
from ..platforms.layout import Layout, Person

MOST_NAMED = 3  # of the other students who typed the same ID


@dataclass(frozen=True, eq=False)
class Holder:
    """Someone whose IDs are known. `ids` has each as written, by the column that gives it."""

    name: str
    ids: dict[int, str]

    def has(self, id: str) -> bool:
        """Return whether an ID, in its plain form, is one of theirs."""
        return id in map(plain_id, self.ids.values())


@dataclass(eq=False)
class Submission:
    """One student's or group's work. `copies` are those of the same group, itself among them."""

    result: Result
    work: Work
    copies: list["Submission"] = field(default_factory=list)

    @property
    def student(self) -> Student:
        """Whoever handed it in."""
        return self.result.student

    @property
    def id(self) -> str:
        """The ID that was typed, in its plain form, or nothing."""
        return plain_id(self.work.typed_id)

    @property
    def class_list(self) -> tuple[str, ...]:
        """The IDs for which its handout, or the latest one, was released."""
        return self.work.handout.class_ids + self.work.assignment.class_ids


class Register(NamedTuple):
    """People whose IDs are of the kind that the class typed, and the `senders` of each submission.

    `column` is the key, in a `Holder`'s IDs, of the kind that most students typed.
    """

    holders: list[Holder]
    senders: dict[Submission, list[Holder]]
    column: int

    def senders_of(self, submission: Submission) -> list[Holder]:
        """Return whoever sent a submission, with the rest of their group."""
        return [holder for copy in submission.copies for holder in self.senders.get(copy, [])]


def flag_ids(matched: list[tuple[Result, list[Person]]], gradebook: Layout | None) -> list[str]:
    """Set the `id_problem` of each result that has one, and return notes for the lecturer.

    Each result comes with the people in the `gradebook` whose work it is, who may be none.
    """
    people = {
        Submission(result, result.work): senders
        for result, senders in matched
        if result.work and result.work.handout.has_own_data
    }
    submissions = list(people)
    _join_copies(submissions)
    in_gradebook = _gradebook_register(people, gradebook) if gradebook else None
    registers = [each for each in (in_gradebook, _username_register(submissions)) if each]
    evidence = Evidence(submissions, registers)
    for submission in submissions:
        submission.result.id_problem = evidence.problem(submission)

    notes = []
    typed = [submission for submission in submissions if submission.id]
    if typed and not registers:
        why = (
            "the gradebook has no column that holds most of the IDs that were typed"
            if gradebook
            else "there is no --gradebook that lists them"
        )
        notes.append(f"The students' IDs could not be compared with their senders, since {why}.")
    elif unknown := [each.student.name for each in typed if not evidence.expected(each)]:
        notes.append(
            f"The IDs of {', '.join(unknown)} could not be compared with their senders, for whom "
            "no ID was found."
        )
    if flagged := [each.student.name for each in submissions if each.result.id_problem]:
        notes.append(
            f"To check, student ID ({', '.join(flagged)}): read the details in marks.csv. Each "
            "is marked on the data of the ID as typed, unless the details say otherwise. If they "
            "worked on other data, numbers that they typed in will have failed."
        )
    return notes


class Evidence:
    """All that is known of a class's IDs, from which each student's problem is worded.

    If any marking is anonymous, the words give no ID and no name from a register.
    """

    def __init__(self, submissions: list[Submission], registers: list[Register]) -> None:
        """Index the submissions by the ID that was typed in them."""
        self.registers = registers
        self.is_anonymous = any(each.student.is_anonymous for each in submissions)
        self.typed_by: dict[str, list[Submission]] = defaultdict(list)
        for submission in submissions:
            self.typed_by[submission.id].append(submission)

    def senders(self, submission: Submission) -> list[Holder]:
        """Return the senders of a submission, as each of the registers knows them."""
        return [holder for each in self.registers for holder in each.senders_of(submission)]

    def expected(self, submission: Submission) -> list[str]:
        """Return the senders' IDs of the kind that the class typed: one, a group's, or none."""
        for register in self.registers:
            senders = register.senders_of(submission)
            if senders and all(register.column in holder.ids for holder in senders):
                return list(dict.fromkeys(holder.ids[register.column] for holder in senders))
        return []

    def problem(self, submission: Submission) -> str:
        """Return what is wrong with a submission's ID, or "" if nothing is."""
        expected = self.expected(submission)
        if not submission.id:
            problem = "no ID was typed, so the work was marked on the data of your own sample ID"
            return problem + self._senders_id(expected)

        is_own = any(holder.has(submission.id) for holder in self.senders(submission))
        faults = [self._ownership(submission, is_own, expected), self._sharing(submission)]
        if not any(faults):
            return ""
        if is_own and not faults[0]:
            return f"the ID{self._shown(submission.work.typed_id)} is the sender's, but {faults[1]}"
        problem = f"the ID{self._shown(submission.work.typed_id)} "
        problem += ", and ".join(filter(None, faults))
        problem += self._likely_id(submission, expected)
        if plain_id(meant := submission.work.data_id) != submission.id:
            problem += f", so the work was marked on the data of the listed ID{self._shown(meant)}"
        return problem

    def _ownership(self, submission: Submission, is_own: bool, expected: list[str]) -> str:
        """Return how an ID fails to be the sender's or on the class list, to follow "the ID"."""
        if not is_own and self.senders(submission):
            holders = (holder for register in self.registers for holder in register.holders)
            if owner := next((holder for holder in holders if holder.has(submission.id)), None):
                whose = "another student's" if self.is_anonymous else f"that of {owner.name}"
                return f"is not the sender's but {whose}"
        if not is_own and expected:
            return "is not the sender's"
        listed = submission.class_list
        if listed and submission.id not in map(plain_id, listed):
            return "is not on the class list of the release"
        return ""

    def _sharing(self, submission: Submission) -> str:
        """Return who else typed the same ID, other than the same person or their group."""
        senders = set(self.senders(submission))
        names = [
            other.student.name
            for other in self.typed_by[submission.id]
            if other not in submission.copies and senders.isdisjoint(self.senders(other))
        ]
        if not names:
            return ""
        more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
        return f"was also typed by {', '.join(names[:MOST_NAMED])}{more}"

    def _likely_id(self, submission: Submission, expected: list[str]) -> str:
        """Return the ID that was probably meant, in brackets, or "" if that cannot be told.

        Without a sender's, it is the one on the class list that is a slip away and nobody typed.
        """
        listed = {plain_id(id): id for id in submission.class_list}
        if not expected and submission.id in listed:
            return ""
        unused = [id for plain, id in listed.items() if plain not in self.typed_by]
        near = [id for id in expected or unused if is_one_slip(submission.id, plain_id(id))]
        if len(near) == 1:
            meant = "their own" if self.is_anonymous else near[0]
            return f" (probably a slip for {meant})"
        return self._senders_id([id for id in expected if plain_id(id) != submission.id])

    def _senders_id(self, expected: list[str]) -> str:
        """Return the sender's ID in brackets, or "" if it is unknown or must not be shown."""
        if self.is_anonymous or not expected:
            return ""
        return f" (the sender's is {' or '.join(expected)})"

    def _shown(self, typed: str) -> str:
        """Return a typed ID after a space, as one word, or "" if it must not be shown."""
        if self.is_anonymous:
            return ""
        return f" {typed if re.fullmatch(r'[-./@a-zA-Z0-9]+', typed) else plain_id(typed)}"


def _join_copies(submissions: list[Submission]) -> None:
    """Fill in each submission's `copies`. An older Moodle gives a group's file to each member."""
    groups: dict[object, list[Submission]] = defaultdict(list)
    for submission in submissions:
        student = submission.student
        group = moodle.group_of_copy(student.origin) if student.origin else ""
        submission.copies = groups[(group, student.counted.digest) if group else submission]
        submission.copies.append(submission)


def _gradebook_register(people: dict[Submission, list[Person]], layout: Layout) -> Register | None:
    """Return the people of a gradebook, with each cell that no other has in the same column."""
    cells = {person: list(map(id_in, layout.table.texts(person.line))) for person in layout.people}
    counts = Counter(pair for row in cells.values() for pair in enumerate(map(plain_id, row)))
    holders = {}
    for person, row in cells.items():
        ids = {
            column: id
            for column, id in enumerate(row)
            if column != layout.column and plain_id(id) and not SCIENTIFIC.fullmatch(id)
            if counts[column, plain_id(id)] == 1
        }
        holders[person] = Holder(person.name or person.label, ids)
    senders = {each: [holders[person] for person in found] for each, found in people.items()}
    return _register(list(holders.values()), senders)


def _username_register(submissions: list[Submission]) -> Register | None:
    """Return the senders whose usernames are in the paths of their files."""
    senders = {
        submission: [Holder(submission.student.name, {0: username})]
        for submission in submissions
        if (username := _username(submission.student))
    }
    return _register([holder for (holder,) in senders.values()], senders)


def _username(student: Student) -> str:
    """Return the username that Blackboard or nbgrader put into a path, or else nothing.

    nbgrader collects work as USERNAME/ASSIGNMENT/, and puts timestamp.txt beside it.
    """
    if student.origin:
        return id_in(student.origin.id) if student.origin.platform == "blackboard" else ""
    paths = (attempt.file.path for attempt in student.attempts)
    return next((id_in(p.parent.parent.name) for p in paths if p.name == "timestamp.txt"), "")


def _register(holders: list[Holder], senders: dict[Submission, list[Holder]]) -> Register | None:
    """Return a register, or None if its IDs are evidently of another kind than the class's.

    They are of the same kind if at least half of the IDs that were typed are in it, or are a slip
    away from their sender's. One student who typed their username does not make the rest wrong.
    """
    columns_with: dict[str, set[int]] = defaultdict(set)
    for holder in holders:
        for column, id in holder.ids.items():
            columns_with[plain_id(id)].add(column)
    found: dict[str, set[int]] = {}  # for each typed ID, the columns that have it
    for submission, theirs in senders.items():
        if id := submission.id:
            own = [pair for holder in theirs for pair in holder.ids.items()]
            slips = {column for column, meant in own if is_one_slip(id, plain_id(meant))}
            found[id] = found.get(id) or columns_with.get(id) or slips
    votes = Counter(column for columns in found.values() for column in sorted(columns))
    if not votes or 2 * sum(map(bool, found.values())) < len(found):
        return None
    ((column, _),) = votes.most_common(1)
    return Register(holders, senders, column)
