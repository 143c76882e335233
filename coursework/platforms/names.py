"""Comparing people's names, and finding them among a list's columns."""

import re
import unicodedata

HEADING = re.compile(
    r"(?i)\b(\w*names?|student\w*|e-?mail|id|number|user\w*|login|nom|nombre|candidate)\b"
)
NAME_HEADING = re.compile(r"(?i)name|nom|naam|apellido|first|last|given|family")
WHOLE_NAME_HEADING = re.compile(r"(?i)user|login|full")


def words(text: str) -> tuple[str, ...]:
    """Return a name's words in alphabetical order, without case, accents or apostrophes."""
    return tuple(sorted(re.findall(r"[^\W_]+", _folded(text))))


def _folded(text: str) -> str:
    """Return text in lower case, without accents or apostrophes."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub("['’]", "", bare.casefold())


def is_heading(cells: list[str]) -> bool:
    """Return whether a list's first line holds headings, and not its first person."""
    return any(
        HEADING.search(cell.replace("_", " ")) and not re.search(r"[@\d]", cell) for cell in cells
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
