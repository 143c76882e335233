"""Whose a file is, by the names that Moodle, Canvas and Blackboard give to downloads."""

from pathlib import PurePosixPath

from ..files import File
from . import blackboard, canvas, moodle
from .records import Origin

__all__ = ["Origin", "origin_of", "origins"]


def origin_of(path: PurePosixPath) -> Origin | None:
    """Read one path alone. For Blackboard the id still begins with the assignment's title.

    The outermost name that a platform wrote counts, as all below it is the student's. But Canvas
    makes no folders, and its names are easily imitated: a folder epi_2026_1_returned must not make
    one student of the class inside it. So such a name gives way to any surer one below it.
    """
    unsure = None
    for depth, part in enumerate(path.parts, 1):
        inside = PurePosixPath(*path.parts[depth:])
        if origin := moodle.read_name(part, inside) or blackboard.read_name(part, inside):
            return origin
        if origin := canvas.read_name(part, inside):
            is_file = not inside.parts or part.lower().endswith(".zip")
            if is_file and not canvas.is_doubtful(origin):
                return origin
            if is_file or not canvas.is_doubtful(origin):
                unsure = unsure or origin
    return unsure


def origins(files: list[File]) -> dict[PurePosixPath, Origin]:
    """Return each platform file's origin, settling what takes the whole class to tell."""
    found = {file.path: origin for file in files if (origin := origin_of(file.path))}

    def those_from(platform: str, among: list[File]) -> dict[PurePosixPath, Origin]:
        """Return the origins of the files that seem to be one platform's."""
        paths = [file.path for file in among if file.path in found]
        return {path: found[path] for path in paths if found[path].platform == platform}

    settled = moodle.settle(those_from("moodle", files))
    settled |= blackboard.settle(those_from("blackboard", files), files)
    # Canvas's are checked one download at a time, since a student's name may change between two.
    for batch in sorted({file.batch for file in files}):
        download = [file for file in files if file.batch == batch]
        settled |= canvas.settle(those_from("canvas", download), [file.path for file in download])
    return settled
