"""Reading the students' IDs from a class list."""

from pathlib import Path


def read_ids(path: Path, encoding: str | None) -> list[str]:
    """Return the IDs in a file that has one on each line."""
    return path.read_text(encoding=encoding or "utf-8-sig").split()
