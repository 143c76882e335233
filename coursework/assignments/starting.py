"""Writing a new source for a lecturer to edit: a small example, or a copy of another assignment."""

import json
import re
import secrets
from pathlib import Path
from typing import Any

from sirlib.data.folders import listed

from ..storage import write_atomically
from . import catalogue
from .assignment import Assignment
from .finding import current_versions
from .reading import notebook_at, read_assignment
from .releases import releases_folder

STARTER = Path(__file__).with_name("starter.ipynb")
EXAMPLE_NAMES = "project", "exam"
SEED = re.compile(r"""(own_random\(\s*ID\s*,\s*(?:seed\s*=\s*)?)(["'])(.*?)\2""")


def start(path: Path, start_from: str | None) -> list[Path]:
    """Write a source at `path`, with any files that it needs, and return their paths.

    Each seed is replaced by a new random one, so that nobody who has the original can work out
    the new assignment's data. No file is ever replaced.
    """
    if path.suffix != ".ipynb":
        path = path.with_name(f"{path.name}.ipynb")
    for taken in (path, releases_folder(path)):
        if taken.exists():
            raise ValueError(f"{taken} exists already; choose another name")
    original = _original(start_from)
    files = {path.parent / name: file.content for name, file in original.files.items()}
    for file, content in files.items():
        if file.exists() and file.read_bytes() != content:
            raise ValueError(f"it needs its own {file.name}, but {file} differs; use a new folder")

    notebook = notebook_at(original.path)
    new_seeds: dict[str, str] = {}
    for cell in notebook["cells"]:
        _renew(cell, new_seeds)
        if start_from is None:  # the ids tell one assignment's returned notebooks from another's
            cell["id"] = secrets.token_hex(4)
    files = {path: json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"} | files
    for file, content in files.items():
        file.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(file, content)
    return list(files)


def _original(start_from: str | None) -> Assignment:
    """Return the assignment to copy."""
    if start_from is None:
        return read_assignment(STARTER, "starter")
    if start_from in EXAMPLE_NAMES:
        if not (found := listed(catalogue.EXAMPLES, f"{start_from}.ipynb")):
            raise ValueError(catalogue.NOT_INSTALLED)
        return read_assignment(found[0], start_from)
    original, *others = current_versions(start_from)
    if others:
        raise ValueError("--from takes one assignment")
    return original


def _renew(cell: dict[str, Any], new_seeds: dict[str, str]) -> None:
    """Clear a cell's outputs, and replace each seed. Seeds that were equal stay equal."""

    def new_seed(call: re.Match[str]) -> str:
        """Return the start of a call of own_random, with its new seed."""
        return f'{call[1]}"{new_seeds.setdefault(call[3], secrets.token_hex(8))}"'

    if cell["cell_type"] == "code":
        cell |= {"outputs": [], "execution_count": None}
        cell["source"] = SEED.sub(new_seed, cell["source"])
    cell["source"] = cell["source"].splitlines(keepends=True)
