"""Finding the assignment that a command names: one of the book's, or a lecturer's own."""

import dataclasses
import re
from pathlib import Path

from sirlib.data.folders import listed

from . import catalogue
from .assignment import Assignment
from .corrections import has_same_questions
from .reading import read_assignment
from .releases import ABOUT, read_release, releases


def current_versions(wanted: str) -> list[Assignment]:
    """Return what a chapter's number or name, "all", or a path means, as it now is."""
    if names := catalogue.chapters(wanted):
        added = listed(catalogue.SOURCE, "*/") if wanted == "all" else []
        others = [f for f in added if f.name not in names and listed(f, "*.ipynb")]
        return [catalogue.versions(name)[0] for name in names] + list(map(_own, map(_only, others)))
    return [_own(source_path(wanted))]


def versions_to_mark(wanted: str) -> tuple[list[Assignment], list[str]]:
    """Return an assignment as it now is, then its releases from the latest, and any notes.

    Each release that has the same questions as the present source is `corrected` by it.
    """
    if names := catalogue.chapters(wanted):
        if len(names) > 1:
            raise ValueError("mark takes one chapter at a time")
        return catalogue.versions(names[0]), []

    current = _own(source_path(wanted))
    released = [release.assignment() for release in releases(current.path)]
    if not released:
        return [current], []
    latest, notes = released[0], []
    if not has_same_questions(latest, current):
        raise ValueError(
            f"{current.path} no longer has the tasks and written answers of {latest.edition}. To "
            f"mark work on that handout, give {latest.path} instead, and make any correction "
            "there. If you have handed out the new one, run release first"
        )
    if changed := _changed_cells(latest, current):
        notes.append(
            f"{current.path} has changed since {latest.edition}, in what students were given: "
            f"{changed}. Everyone is marked by it as it now is."
        )
    earlier = [
        dataclasses.replace(
            each,
            is_obsolete=each.stamp != latest.stamp,
            corrected=current if has_same_questions(each, current) else None,
        )
        for each in released
    ]
    return [current, *earlier], notes


def _changed_cells(released: Assignment, current: Assignment) -> str:
    """Name the cells and files that students would now get differently, or return ""."""
    texts = {cell.handed_out for cell in released.cells}
    changed = [c.called for c in current.cells if c.handed_out and c.handed_out not in texts]
    for name, file in current.files.items():
        if file.is_handed_out and file != released.files.get(name):
            changed.append(name)
    return ", ".join(changed)


def source_path(wanted: str) -> Path:
    """Return the notebook at a path, or the only one in a folder."""
    if wanted.isdecimal() or wanted == "all":
        raise _no_chapter(wanted)
    for path in (Path(wanted), Path(f"{wanted}.ipynb")):
        if path.is_file():
            return path
    for folder in (Path(wanted), catalogue.SOURCE / wanted):
        if folder.is_dir():
            return _only(folder)
    if wanted.endswith(".ipynb") or len(Path(wanted).parts) > 1:
        raise ValueError(f"there is no file {wanted}")
    raise _no_chapter(wanted)


def _no_chapter(wanted: str) -> ValueError:
    """Return the error for a word that is neither a chapter nor a path."""
    if not (names := catalogue.chapters("all")):
        return ValueError(f"there is no file {wanted}.ipynb, and {catalogue.NOT_INSTALLED}")
    return ValueError(
        f"there is no chapter {wanted!r}; give the path of your own notebook, or the number or "
        f"name of one of {', '.join(names)}"
    )


def _only(folder: Path) -> Path:
    """Return the one notebook in a folder."""
    notebooks = listed(folder, "*.ipynb")
    if len(notebooks) != 1:
        raise ValueError(f"{folder} holds {len(notebooks)} notebooks; give the path of one")
    return notebooks[0]


def _own(path: Path) -> Assignment:
    """Read a lecturer's own assignment, or the remembered copy of one."""
    if (path.parent / ABOUT).exists():
        return read_release(path.parent).assignment()
    remembered = [release for release in releases(path) if release.copy.name == path.name]
    if not remembered:
        return read_assignment(path, _name(path))
    latest = remembered[0]
    return dataclasses.replace(read_assignment(path, latest.name), class_ids=tuple(latest.ids))


def _name(path: Path) -> str:
    """Return a new assignment's name, which is its notebook's.

    A copy of one of ours that has kept its file's name goes by its folder's, if it has a folder to
    itself. Otherwise its handout would have the name of the book's.
    """
    folder = path.resolve().parent
    is_copy = re.fullmatch(r"assignment_\d\d", path.stem) and len(listed(folder, "*.ipynb")) == 1
    return folder.name if is_copy or folder.parent == catalogue.SOURCE.resolve() else path.stem
