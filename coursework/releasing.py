"""Releasing assignments: checking a lecturer's own, writing the handouts, and remembering them."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .assignments.assignment import Assignment, OwnData
from .assignments.handouts import handout
from .assignments.reading import faults_in
from .assignments.releases import ABOUT, releases, remember
from .autograde.graders import Graders
from .autograde.model_run import AssignmentFault, own_data
from .checking import Trial, for_each_id, lecturers_graders, require_no_faults
from .checks.own_data import plain_id
from .storage import write_atomically


class _Prepared(NamedTuple):
    """A handout's `content`, with the secret data that it carries and notes for the lecturer."""

    assignment: Assignment
    content: bytes
    own_data: OwnData
    notes: list[str]


def release(
    assignments: list[Assignment], out: Path, force: bool, trial: Trial, tell: Callable[[str], None]
) -> None:
    """Write the handouts into `out`. If any cannot be made or would replace another, write none."""
    handouts: dict[Path, _Prepared] = {}
    for assignment in assignments:
        path = out / assignment.filename
        if path.exists() and any(path.samefile(each.path) for each in assignments):
            raise ValueError(f"{path} is the source itself; choose another --out")
        handouts[path] = _prepared(assignment, trial)
        if not (force or _may_replace(path, handouts[path].content, assignment)):
            raise ValueError(
                f"{path} exists and differs; move it away, or pass --force to replace it"
            )

    out.mkdir(parents=True, exist_ok=True)
    for path, (assignment, content, data, notes) in handouts.items():
        # It is remembered first, so that no handout can exist which the marker does not know.
        if assignment.number is None and not (assignment.path.parent / ABOUT).exists():
            notes += _remember(assignment, content, _class_ids(assignment, trial), data)
        write_atomically(path, content)
        for line in (str(path), *notes):
            tell(line)


def _class_ids(assignment: Assignment, trial: Trial) -> list[str]:
    """Return the class list that was given, or else that of the last release."""
    return trial.ids or list(assignment.class_ids)


def _prepared(assignment: Assignment, trial: Trial) -> _Prepared:
    """Check an assignment, and make its handout. The book's are tested, so they are not run."""
    if assignment.number and not (assignment.has_own_data or trial.ids):
        return _Prepared(assignment, handout(assignment), {}, [])
    ids = _class_ids(assignment, trial)
    if assignment.has_secret_data and not ids:
        raise ValueError(
            f"{assignment.path} has secret data, so the handout must carry each student's. Give "
            "--ids and a class list, or a text file with one ID on each line"
        )
    with lecturers_graders(assignment, trial.jobs) as graders:
        notes = require_no_faults(assignment, trial, graders)
        data = _secret_data(assignment, ids, graders, trial) if assignment.has_secret_data else {}
    if carried := [name for name, file in assignment.files.items() if file.is_handed_out]:
        notes.append(f"It carries {', '.join(carried)}.")
    if data:
        notes.append(f"It carries the data of {len(data)} students.")
    return _Prepared(assignment, handout(assignment, data), data, notes)


def _secret_data(assignment: Assignment, ids: list[str], graders: Graders, trial: Trial) -> OwnData:
    """Return each student's secret data."""

    def make(id: str) -> dict[str, object]:
        """Return one student's."""
        with graders.line() as line:
            return own_data(assignment, id, line, trial.timeout)

    try:
        return {plain_id(id): data for id, data in for_each_id(make, ids, trial.jobs).items()}
    except AssignmentFault as fault:
        raise faults_in(assignment.path, [str(fault)]) from None


def _may_replace(path: Path, content: bytes, assignment: Assignment) -> bool:
    """Return whether writing a handout loses nothing: the file is absent, equal or remembered."""
    if not path.exists() or path.read_bytes() == content:
        return True
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    return any(each.handout == digest for each in releases(assignment.path))


def _remember(assignment: Assignment, content: bytes, ids: list[str], data: OwnData) -> list[str]:
    """Remember a release, and return notes on how it differs from the last."""
    earlier = releases(assignment.path)
    folder = remember(assignment, content, ids, data)
    notes = [f"What was handed out is remembered in {folder}, which holds the solutions too."]
    if earlier and earlier[0].stamp != assignment.stamp:
        notes.append(
            "This handout differs from the last, so work on that one will have the status "
            "'obsolete version'. To correct a check, you need only mark again."
        )
    elif earlier and (added := set(map(plain_id, ids)) - set(map(plain_id, earlier[0].ids))):
        notes.append(f"IDs added: {len(added)}. Everyone else can keep the handout that they have.")
    if dropped := set(map(plain_id, earlier[0].ids if earlier else [])) - set(map(plain_id, ids)):
        notes.append(f"{len(dropped)} IDs of the last class list are not on this one.")
    return notes
