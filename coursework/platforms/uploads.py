"""The class's feedback, as the zip that Moodle or Canvas takes."""

from pathlib import Path

from . import canvas, moodle
from .records import Feedback
from .zips import zipped


def write(feedback: list[Feedback], out: Path) -> list[str]:
    """Write a zip for each platform from which anything came, and return notes."""
    notes = []
    for platform, member in (("moodle", moodle.feedback_file), ("canvas", canvas.feedback_file)):
        if members := dict(member(each) for each in feedback if each.origin.platform == platform):
            path = out / f"feedback-for-{platform}.zip"
            path.write_bytes(zipped(members))
            notes.append(f"Feedback to upload: {path}")
    return notes
