"""The book's assignments: as they are now, and as each earlier release handed them out."""

from pathlib import Path

from sirlib.data.folders import listed

from .assignment import Assignment

SOURCE = Path(__file__).parents[1] / "source"
RELEASED = Path(__file__).parents[1] / "released"


def chapters(wanted: str) -> list[str]:
    """Return the chapters meant by a number, a full name or "all"."""
    names = sorted({path.parent.name for path in listed(SOURCE, "*/*.ipynb")})
    found = [n for n in names if wanted in ("all", n) or n.startswith(f"{wanted.zfill(2)}_")]
    if not found:
        raise ValueError(
            f"there is no chapter {wanted!r}; give the number or name of one of {', '.join(names)}"
        )
    return found


def versions(chapter: str) -> list[Assignment]:
    """Return a chapter's assignment as it is now, then its released versions, newest first."""
    notebooks = listed(SOURCE / chapter, "*.ipynb")
    if len(notebooks) != 1:
        raise ValueError(
            f"{SOURCE / chapter} must hold exactly one notebook, but holds {len(notebooks)}"
        )
    earlier = listed(RELEASED, f"*/{notebooks[0].name}")
    earlier.sort(key=lambda path: int(path.parent.name), reverse=True)
    return [Assignment(chapter, path) for path in (*notebooks, *earlier)]
