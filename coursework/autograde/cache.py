"""Results kept from earlier runs, so that only new or changed notebooks are run again.

Nothing here is precious. A file that is missing, cut short or of the wrong shape is no result.
"""

import contextlib
import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sirlib.data.folders import listed

from ..intake.submissions import Work
from ..storage import write_atomically
from .grading import Graded
from .sandbox import LIBRARIES


def entry_for(folder: Path, notebook_digest: str, work: Work) -> Path:
    """Return the file for a notebook's result. Its name changes whenever the result might."""
    rules = rules_digest(work.handout.digest + work.assignment.digest)
    return folder / f"{notebook_digest[:24]}-{rules}.json"


@cache
def rules_digest(assignment_digest: str) -> str:
    """Return a name for an assignment together with the code and the libraries that mark it."""
    here = Path(__file__).parent
    code = [
        *listed(here.with_name("intake"), "*.py"),
        *listed(here.with_name("checks"), "*.py"),
        *listed(here, "**/*.py"),
    ]
    digest = hashlib.sha256(assignment_digest.encode())
    for path in code:
        digest.update(path.read_bytes())
    for library in LIBRARIES:
        digest.update(version(library).encode())
    return digest.hexdigest()[:24]


def load(entry: Path, work: Work) -> Graded | None:
    """Return the result that is kept for this work, or None if there is no sound one."""
    try:
        content = json.loads(entry.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    return content if _is_result_of(work, content) else None


def save(entry: Path, graded: Graded) -> None:
    """Keep a result, unless the same notebook might do better next time.

    If it cannot be written, the notebook is merely run again.
    """
    if not (graded["timed_out"] or graded["missing"]):
        with contextlib.suppress(OSError):
            write_atomically(entry, json.dumps(graded).encode())


def _is_result_of(work: Work, content: Any) -> bool:
    """Return whether JSON has the shape that `save` gives a result, for these tasks and steps."""
    if not isinstance(content, dict) or content.keys() != Graded.__annotations__.keys():
        return False
    assignment = work.assignment
    points = [part.points for part in assignment.parts]
    return (
        content["timed_out"] is False
        and content["missing"] == []
        and isinstance(content["has_other_data"], bool)
        and _is_list_of(str, content["printed"], len(work.steps))
        and _is_list_of(str, content["model_printed"], len(assignment.written_answers))
        and isinstance(content["model_values"], list)
        and all(isinstance(line, str) for line in content["model_values"])
        and _is_list_of(str, content["hints"], len(points))
        and _is_list_of(str, content["version_doubts"], len(points))
        and _is_list_of(list, content["evidence"], len(points))
        and all(_is_list_of(str, lines, len(lines)) for lines in content["evidence"])
        and _is_list_of(list, content["replaced_tasks"], len(points))
        and all(_is_list_of(int, tasks, len(tasks)) for tasks in content["replaced_tasks"])
        and _is_list_of((int, float), content["part_scores"], len(points))
        and all(got in (0, most) for got, most in zip(content["part_scores"], points, strict=True))
        and content["scores"] == assignment.by_task(content["part_scores"])
    )


def _is_list_of(kind: type | tuple[type, ...], value: Any, length: int) -> bool:
    """Return whether a value is a list of just so many items of one kind."""
    return (
        isinstance(value, list)
        and len(value) == length
        and all(isinstance(item, kind) for item in value)
    )
