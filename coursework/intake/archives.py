"""Every file that came back, from a folder or a zip, and from zips within those.

Nothing is ever unpacked to disk, so no name in an archive can lead outside a folder.
"""

import io
import re
import time
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path, PurePosixPath

from sirlib.data.folders import HOUSEKEEPING, is_litter

from ..files import File, Unmarkable
from ..text import printable

MOST_BYTES = 100_000_000  # in one file, and in all that one student's zip holds
MOST_IN_A_ZIP = 500  # files in one student's zip
MOST_IN_A_CLASS = 20_000  # files in the zip of a whole class
DEEPEST = 3  # zips within zips
ENCRYPTED, NAME_IN_UTF8 = 0x1, 0x800  # among the flags of a zip's member
# Litter, and any Python environment that a student zipped with their work. An editor's backup is
# not left out, because it may be the only copy of that work.
IGNORED = (*HOUSEKEEPING, "venv", "site-packages")


def files(returned: Path) -> list[File]:
    """Return the files in a class's folder or zip, by path, with each zip among them opened.

    A fault in one student's file is raised only when that file is read. A fault in the whole
    raises ValueError.
    """
    if returned.is_dir():
        paths = (path for path in returned.rglob("*") if not path.is_dir())
        found = [_on_disk(path, returned) for path in paths]
    elif zipfile.is_zipfile(returned):
        try:
            found = list(_members(zipfile.ZipFile(returned), PurePosixPath(), MOST_IN_A_CLASS))
        except (Unmarkable, zipfile.BadZipFile) as problem:
            raise ValueError(f"{returned} cannot be used: {problem.args[-1]}") from None
    else:
        raise ValueError(f"{returned} is not a folder or a whole zip file")
    opened = [member for file in found for member in _opened(file, depth=1)]
    return sorted(opened, key=lambda file: file.path)


def _on_disk(path: Path, folder: Path) -> File:
    """Return a file in the class's `folder`, without reading it yet."""

    def read() -> bytes:
        """Return its content, or raise Unmarkable."""
        if not path.is_file() or _is_unsafe_link(path):
            raise Unmarkable("wrong file", "this is not an ordinary file")
        _refuse_if_large(path.stat().st_size)
        try:
            return path.read_bytes()
        except OSError as error:
            raise Unmarkable("corrupt", f"it cannot be read ({error.strerror})") from None

    name = printable(path.relative_to(folder).as_posix())
    return File(PurePosixPath(name), path.lstat().st_mtime, read)


def _is_unsafe_link(path: Path) -> bool:
    """Return whether a link leads to our solutions, or to something that is not a notebook."""
    if not path.is_symlink():
        return False
    target, coursework = path.resolve(), Path(__file__).resolve().parents[1]
    return coursework in target.parents or target.suffix != ".ipynb"


def _refuse_if_large(size: int) -> None:
    """Raise Unmarkable if this many bytes are more than a student may hand in."""
    if size > MOST_BYTES:
        why = (
            f"it comes to {size // 10**6} MB; ask for the notebook alone, with its outputs cleared"
        )
        raise Unmarkable("wrong file", why)


def _members(archive: zipfile.ZipFile, within: PurePosixPath, most: int) -> Iterator[File]:
    """Yield a zip's files, with paths below `within`, or raise Unmarkable if it has over `most`."""

    def read(member: zipfile.ZipInfo) -> bytes:
        """Return one member's content, or raise Unmarkable."""
        _refuse_if_large(member.file_size)
        try:
            with archive.open(member) as file:
                return file.read(member.file_size)  # no more, whatever it would expand to
        except Exception as error:  # damage, a password, or a method that Python lacks
            why = "it needs a password" if member.flag_bits & ENCRYPTED else error
            raise Unmarkable("corrupt", f"it cannot be unpacked ({why})") from None

    wanted = [(m, _name(m)) for m in archive.infolist() if not m.is_dir()]
    wanted = [(m, name) for m, name in wanted if name.parts and not is_litter(name, IGNORED)]
    if len(wanted) > most:
        raise Unmarkable(
            "wrong file", f"the zip holds {len(wanted):,} files; the limit is {most:,}"
        )
    if most == MOST_IN_A_ZIP:  # a whole class's zip may be of any size
        _refuse_if_large(sum(member.file_size for member, _ in wanted))
    for member, name in wanted:
        saved = time.mktime((*member.date_time, 0, 0, -1))  # a zip has local time, in no zone
        yield File(within / name, saved, partial(read, member))


def _name(member: zipfile.ZipInfo) -> PurePosixPath:
    """Return a member's path, without any drive or dots that would lead out of the zip."""
    name = member.filename
    if not member.flag_bits & NAME_IN_UTF8:  # many programs write UTF-8 and do not say so
        name = name.encode("cp437", "replace").decode("utf-8", "replace")
        name = member.filename if "\ufffd" in name else name
    parts = re.split(r"[/\\]", printable(name))
    return PurePosixPath(*(part for part in parts if part.strip(".") and not part.endswith(":")))


def _opened(file: File, depth: int) -> list[File]:
    """Return a file itself or, for a zip, what it holds. A bad zip stays, and says why."""

    def refuse(problem: Unmarkable) -> bytes:
        """Stand in for reading a zip that could not be opened."""
        raise problem

    if is_litter(file.path, IGNORED):
        return []
    if file.path.suffix.lower() != ".zip":
        return [file]
    try:
        if depth > DEEPEST:
            raise Unmarkable("wrong file", "its zips are nested too deeply")
        try:
            archive = zipfile.ZipFile(io.BytesIO(file.read()))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise Unmarkable("corrupt", "it cannot be read as a zip") from None
        inside = []
        for member in _members(archive, file.path, MOST_IN_A_ZIP):
            inside += _opened(member, depth + 1)
            if len(inside) > MOST_IN_A_ZIP:
                raise Unmarkable("wrong file", f"the zip holds over {MOST_IN_A_ZIP} files")
        return inside or [file]
    except Unmarkable as problem:
        return [file._replace(read=partial(refuse, problem))]
