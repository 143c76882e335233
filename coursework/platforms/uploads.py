"""The feedback as the zip that Moodle or Canvas takes. docs/coursework.md has the formats."""

import io
import json
import zipfile
from pathlib import Path

from ..intake.students import Student
from ..marks.pages import Letter
from .downloads import Origin


def write(letters: list[tuple[Student, Letter]], out: Path) -> list[Path]:
    """Write a zip for each platform from which anything came, and return their paths."""
    written = []
    for platform, member in {"moodle": _for_moodle, "canvas": _for_canvas}.items():
        theirs = [
            (s.origin, letter)
            for s, letter in letters
            if s.origin and s.origin.platform == platform
        ]
        if members := dict(member(origin, letter) for origin, letter in theirs):
            written.append(path := out / f"feedback-for-{platform}.zip")
            path.write_bytes(_zipped(members))
    return written


def _for_moodle(origin: Origin, letter: Letter) -> tuple[str, str | bytes]:
    # Moodle splits this at its underscores, and takes the second part for the participant.
    name = origin.name.replace("_", " ")
    return f"{name}_{origin.id}_assignsubmission_file_/feedback.html", letter.page


def _for_canvas(origin: Origin, letter: Letter) -> tuple[str, str | bytes]:
    """Canvas gives this file the name of the student's own, so it must be of the same kind."""
    kind = Path(origin.upload).suffix.lower()
    if kind == ".zip":
        return origin.upload, _zipped({"feedback.html": letter.page})
    if kind != ".ipynb":
        return origin.upload, letter.page
    cell = {"cell_type": "markdown", "id": "feedback", "metadata": {}, "source": letter.brief}
    return origin.upload, json.dumps(
        {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
    )


def _zipped(members: dict[str, str | bytes]) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()
