"""Matching marked work to the people on a list. In any doubt, nobody gets the mark."""

import re
from collections import Counter

from .layout import Layout, Person
from .names import words
from .records import Mark


def match(layout: Layout, marks: list[Mark]) -> tuple[list[tuple[Person, Mark]], list[str]]:
    """Return each person with their mark, and a note on every mark that found no one person."""
    aliases = {person: person.aliases() for person in layout.people}
    found = [(mark, _candidates(mark, layout, aliases)) for mark in marks]
    # Work that is there outranks a row whose file has gone.
    live = {person for mark, options in found for person in options if not mark.file_missing}
    found = [(m, options) for m, options in found if not m.file_missing or live.isdisjoint(options)]
    claims = Counter(options[0] for _, options in found if len(options) == 1)
    pairs, doubts = [], []
    for mark, options in found:
        if len(options) == 1 and claims[options[0]] == 1:
            pairs.append((options[0], mark))
            continue
        why = "is not on the list" if not options else "could be more than one person on the list"
        why = "is one of two rows for the same person" if len(options) == 1 else why
        doubts.append(f"No mark was entered for {mark.described}, who {why}.")
    if doubts:
        doubts.append(
            'To settle these, add a column "list id" to marks.csv, enter there their number, '
            "username or email from the list, and mark again. Until then they count as absent."
        )
    return pairs, doubts


def _candidates(
    mark: Mark, layout: Layout, aliases: dict[Person, set[tuple[str, ...]]]
) -> list[Person]:
    """Return those whose work this may be."""
    if mark.list_id:
        return [p for p in layout.people if mark.list_id.casefold() in map(str.casefold, p.cells)]
    if mark.platform and mark.platform == layout.platform:
        return layout.identify(mark)
    if mark.anonymous:
        return []
    # A number or a username in a file's name is surer than a name.
    clues = re.findall(r"[^\W_]*\d{3}[^\W_]*", mark.label)
    clues += [mark.id] if mark.platform == "blackboard" else []

    def called(*texts: str) -> list[Person]:
        """Return those who go by any of these."""
        return [person for person in layout.people if set(map(words, texts)) & aliases[person]]

    by_name, by_file = called(mark.student) or called(mark.signature), called(mark.label)
    # If the name and the file point to different people, both are in doubt.
    return called(*clues) or [p for p in by_name if p in by_file] or by_name + by_file
