"""The book's assignments: as they are now, and as each earlier release handed them out."""

import dataclasses
from functools import cache
from pathlib import Path

from sirlib.data.catalogue import bundled
from sirlib.data.folders import listed

from .assignment import Assignment
from .reading import read_assignment

SOURCE = Path(__file__).parents[1] / "source"
RELEASED = Path(__file__).parents[1] / "released"
EXAMPLES = Path(__file__).parents[1] / "examples"
NOT_INSTALLED = (
    "the book's assignments hold their solutions, so the installed package has none of them. Run "
    "this command from a copy of the book's repository"
)


def chapters(wanted: str) -> list[str]:
    """Return the chapters meant by a number, a full name or "all", which may be none.

    A folder that a lecturer has added counts as a chapter, if it has a number to itself.
    """
    folders = sorted({path.parent.name for path in listed(SOURCE, "[0-9][0-9]_*/*.ipynb")})
    numbers = [name[:2] for name in folders]
    names = [
        name
        for name in folders
        if numbers.count(name[:2]) == 1 or (bundled("chapters") / f"{name}.ipynb").exists()
    ]
    return [n for n in names if wanted in ("all", n) or n.startswith(f"{wanted.zfill(2)}_")]


def versions(chapter: str) -> list[Assignment]:
    """Return a chapter's assignment as it is now, then its released versions, newest first."""
    notebooks = listed(SOURCE / chapter, "*.ipynb")
    if len(notebooks) != 1:
        raise ValueError(
            f"{SOURCE / chapter} must hold exactly one notebook, but holds {len(notebooks)}"
        )
    earlier = listed(RELEASED, f"*/{notebooks[0].name}")
    earlier.sort(key=lambda path: int(path.parent.name), reverse=True)
    editions = {notebooks[0]: "the present edition's handout"}
    editions |= {path: f"the handout of edition {path.parent.name}" for path in earlier}
    return [_read(path, chapter, edition, path.read_bytes()) for path, edition in editions.items()]


@cache
def _read(path: Path, chapter: str, edition: str, content: bytes) -> Assignment:
    """Return one version, which is read again only if the `content` of its file has changed."""
    assignment = read_assignment(path, chapter, int(chapter[:2]))
    return dataclasses.replace(assignment, edition=edition, is_obsolete=RELEASED in path.parents)
