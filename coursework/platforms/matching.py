"""Matching marked work to the people on a list. In any doubt, nobody gets the mark."""

import re
from collections import Counter

from .layout import Claim, Layout, Person
from .names import unrelated, words
from .records import Mark

Aliases = dict[Person, set[tuple[str, ...]]]
STUDENT_NUMBER = re.compile(r"[^\W_]*\d{3}[^\W_]*")  # or a username with a number in it
REMEDY = (
    'To settle these, add a column "list id" to marks.csv, enter there their number, username or '
    "email from the list, and mark again. For a group, enter each member's, with semicolons "
    "between. Until then they count as absent."
)


def match(layout: Layout, marks: list[Mark]) -> tuple[list[tuple[Person, Mark]], list[str]]:
    """Return each person with their mark, and notes on groups and on marks that were not placed."""
    claims = list(zip(marks, _claims(layout, marks), strict=True))
    # Work that is there outranks a row whose file has gone.
    with_work = {
        person for mark, claim in claims if not mark.file_missing for person in claim.people
    }
    claims = [
        (mark, claim)
        for mark, claim in claims
        if not mark.file_missing or with_work.isdisjoint(claim.people)
    ]
    times_claimed = Counter(person for _, c in claims if not c.doubt for person in c.people)
    pairs, notes, doubts = [], [], []
    for mark, claim in claims:
        if claim.doubt:
            doubts.append(f"No mark was entered for {mark.described}, who {claim.doubt}.")
            continue
        is_group = len(claim.people) > 1
        for person in claim.people:
            if times_claimed[person] == 1:
                pairs.append((person, mark))
            else:
                who = f"{person.label} in {mark.described}" if is_group else mark.described
                doubts.append(
                    f"No mark was entered for {who}, who is one of two rows for the same person."
                )
        if is_group:
            notes.append(f"{mark.described} is a group of {len(claim.people)}, who share its mark.")
    return pairs, notes + doubts + ([REMEDY] if doubts else [])


def senders(layout: Layout, marks: list[Mark]) -> list[list[Person]]:
    """Return the person or the group whose work each mark is for, or nobody if that is in doubt."""
    return [[] if claim.doubt else claim.people for claim in _claims(layout, marks)]


def _claims(layout: Layout, marks: list[Mark]) -> list[Claim]:
    """Return who each mark is for: as the lecturer says, or by the platform's id, or by name."""
    has_ids = [k for k, m in enumerate(marks) if m.platform and m.platform == layout.platform]
    by_id = dict(zip(has_ids, layout.identify([marks[k] for k in has_ids]), strict=True))
    aliases = {person: person.aliases() for person in layout.people}
    claims = []
    for place, mark in enumerate(marks):
        if mark.list_id:
            claims.append(_as_stated(mark.list_id, layout.people))
        elif place in by_id:
            claims.append(by_id[place])
        elif mark.anonymous:
            claims.append(Claim.one_of([]))
        else:
            claims.append(_by_name(mark, aliases))
    return claims


def _as_stated(list_id: str, people: list[Person]) -> Claim:
    """Return those whom the lecturer names, each by their id or one of their cells."""
    members = []
    for stated in filter(None, map(str.strip, list_id.casefold().split(";"))):
        claim = Claim.one_of([p for p in people if stated in map(str.casefold, [p.id, *p.cells])])
        if claim.doubt:
            return Claim(claim.people, f"has the list id {stated!r}, which {claim.doubt}")
        members += claim.people
    return Claim(list(dict.fromkeys(members))) if members else Claim.one_of([])


def _by_name(mark: Mark, aliases: Aliases) -> Claim:
    """Return the person that the notebook's signature and the file's name point to.

    A number or a username in the file's name tells namesakes apart. But it may be mistyped, so it
    does not outweigh a name that is plainly someone else's.
    """

    def called(*texts: str) -> list[Person]:
        """Return those who go by any of these."""
        wanted = set(map(words, texts))
        return [person for person, names in aliases.items() if wanted & names]

    by_name, by_file = called(mark.student) or called(mark.signature), called(mark.label)
    numbers = STUDENT_NUMBER.findall(mark.label)
    if mark.platform == "blackboard":
        numbers.append(mark.id)
    by_number = called(*numbers)
    if len(by_number) == 1:
        (person,) = by_number
        is_someone_else = (by_name and person not in by_name) or (
            not by_name and unrelated(mark.signature, person.name)
        )
        if is_someone_else and not mark.origin:  # a platform knows who uploaded it
            return Claim([], f"has the number that the list gives to {person.name or person.label}")
    # If the name and the file point to different people, both are in doubt.
    by_both = [person for person in by_name if person in by_file]
    return Claim.one_of(by_number or by_both or by_name + by_file)
