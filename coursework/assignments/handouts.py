"""The students' copy of an assignment: nbgrader's, with the library inside it."""

import logging
import shutil
import tempfile
from pathlib import Path

import nbformat
from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from booklib.standalone import standalone

from .assignment import Assignment

# Our marker keeps no gradebook of nbgrader's, and making one takes several seconds.
NO_DATABASE = {"GenerateAssignment": {"no_database": True}, "SaveCells": {"enabled": False}}


def handout(assignment: Assignment) -> bytes:
    """Return the notebook that students get, without solutions or hidden tests."""
    chapter = assignment.chapter
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as course:
        (source := Path(course, "source", chapter)).mkdir(parents=True)
        shutil.copy(assignment.path, source)
        generator = GenerateAssignment(
            CourseDirectory(root=course, assignment_id=chapter), config=Config(NO_DATABASE)
        )
        generator.log.setLevel(logging.ERROR)
        try:
            generator.start()
        except NbGraderException as error:
            raise ValueError(f"{assignment.path}: {error}") from None
        notebook = nbformat.read(Path(course, "release", chapter, assignment.filename), 4)
    return nbformat.writes(standalone(notebook, lambda *_: None)).encode()
