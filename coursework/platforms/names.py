"""Comparing people's names, and finding them among a list's columns."""

import re
import unicodedata

HEADING = re.compile(
    r"(?i)\b(\w*names?|student\w*|e-?mail|id|number|user\w*|login|nom|nombre|candidate)\b"
)
NAME_HEADING = re.compile(
    r"(?i)name|nom|naam|apellido|given|family|(?:first|last)(?! (?:access|seen|download|modif))"
)
LOGIN_HEADING = re.compile(r"(?i)user|login")
WHOLE_NAME_HEADING = re.compile(r"(?i)user|login|full")
FEWEST_PLAIN_LETTERS = 4  # by which to know a name that has lost its accented ones


def words(text: str) -> tuple[str, ...]:
    """Return a name's words in alphabetical order, without case, accents or apostrophes."""
    return tuple(sorted(re.findall(r"[^\W_]+", _folded(text))))


def agree(first: str, second: str) -> bool:
    """Return whether two writings of a name may be one person's.

    They are if one can be spelled with the other's words, in any order and with or without spaces:
    "leeann" and "Lee, Ann Marie" agree, but "Group A" and "Student A" do not. They also agree if
    they differ only in accented letters, which a zip or a spreadsheet may have garbled. A writing
    without letters or digits, such as "???", contradicts nothing.
    """
    first_words, second_words = (re.findall(r"[^\W\d_]+|\d+", _folded(n)) for n in (first, second))
    if not first_words or not second_words:
        return True
    if _spells(first_words, "".join(second_words)) or _spells(second_words, "".join(first_words)):
        return True
    first_plain, second_plain = (re.sub("[^a-z0-9]", "", n.lower()) for n in (first, second))
    return first_plain == second_plain and len(first_plain) >= FEWEST_PLAIN_LETTERS


def _spells(pieces: list[str], text: str) -> bool:
    """Return whether `text` can be made by joining some of `pieces`."""
    reached = {0}
    for place in range(len(text)):
        if place in reached:
            reached |= {place + len(piece) for piece in pieces if text.startswith(piece, place)}
    return len(text) in reached


def unrelated(signature: str, name: str) -> bool:
    """Return whether a name that a student typed has nothing in common with the one on a list.

    This is laxer than `agree`, as students sign with short forms: "Tom Harris" and "Chris" are not
    unrelated to "Christopher Harris". Nor is a number, or a name in another alphabet.
    """
    typed, listed = (re.findall(r"\b[a-z]{2,}\b", _folded(text)) for text in (signature, name))
    return bool(typed and listed) and not any(a in b or b in a for a in typed for b in listed)


def _folded(text: str) -> str:
    """Return text in lower case, without accents or apostrophes."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub("['’]", "", bare.casefold())


def is_heading(cells: list[str]) -> bool:
    """Return whether a list's first line holds headings, and not its first person."""
    return any(
        HEADING.search(cell.replace("_", " ")) and not re.search(r"[@\d]", cell) for cell in cells
    )


def listed_name(header: list[str], cells: list[str]) -> str:
    """Return a person's name on a class list, or nothing if no column is known to hold it."""
    if not is_heading(header):
        return " ".join(name_parts(header, cells))
    return " ".join(
        cell
        for heading, cell in zip(header, cells, strict=False)
        if NAME_HEADING.search(heading) and not LOGIN_HEADING.search(heading)
    )


def name_parts(header: list[str], cells: list[str]) -> list[str]:
    """Return the cells among which a name is split, such as a surname and a first name.

    One of them alone identifies nobody. In a list without headings, any words may be such a part.
    """
    is_title = sum(map(bool, header)) == 1
    if is_heading(header) and not is_title:
        parts = [
            cell
            for heading, cell in zip(header, cells, strict=False)
            if NAME_HEADING.search(heading) and not WHOLE_NAME_HEADING.search(heading)
        ]
    else:
        parts = [cell for cell in cells if cell and not re.search(r"[@\d]", cell)]
    return parts if len(parts) > 1 else []
