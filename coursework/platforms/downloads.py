"""Whose a file is, by the names that Moodle, Canvas and Blackboard give to downloads."""

from pathlib import PurePosixPath

from ..files import File
from . import blackboard, canvas, moodle
from .records import Origin

__all__ = ["Origin", "origin_of", "origins"]


def origin_of(path: PurePosixPath) -> Origin | None:
    """Read one path alone. For Blackboard the id still begins with the assignment's title."""
    for depth, part in enumerate(path.parts, 1):
        inside = PurePosixPath(*path.parts[depth:])
        for read_name in (moodle.read_name, blackboard.read_name, canvas.read_name):
            if origin := read_name(part, inside):
                return origin
    return None


def origins(files: list[File]) -> dict[PurePosixPath, Origin]:
    """Return each platform file's origin, settling what takes the whole class to tell."""
    found = {file.path: origin for file in files if (origin := origin_of(file.path))}

    def those_from(platform: str) -> dict[PurePosixPath, Origin]:
        """Return the origins of one platform's files."""
        return {path: origin for path, origin in found.items() if origin.platform == platform}

    return (
        moodle.settle(those_from("moodle"))
        | blackboard.settle(those_from("blackboard"), files)
        | those_from("canvas")
    )
