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
MOST_IN_A_ZIP, MOST_IN_A_CLASS, DEEPEST = 500, 20_000, 3
# Litter, and any Python environment that a student zipped with their work. An editor's backup is
# not left out, because it may be the only copy of that work.
IGNORED = (*HOUSEKEEPING, "venv", "site-packages")


def files(returned: Path) -> list[File]:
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
    return sorted((f for file in found for f in _opened(file, 1)), key=lambda file: file.path)


def _on_disk(path: Path, folder: Path) -> File:
    def read() -> bytes:
        # A link could lead to the solutions, or to anything else of the lecturer's.
        inside = Path(__file__).resolve().parents[1] in path.resolve().parents
        if (
            not path.is_file()
            or path.is_symlink()
            and (inside or path.resolve().suffix != ".ipynb")
        ):
            raise Unmarkable("wrong file", "this is not an ordinary file")
        _refuse_if_large(path.stat().st_size)
        try:
            return path.read_bytes()
        except OSError as error:
            raise Unmarkable("corrupt", f"it cannot be read ({error.strerror})") from None

    name = printable(path.relative_to(folder).as_posix())
    return File(PurePosixPath(name), path.lstat().st_mtime, read)


def _refuse_if_large(size: int) -> None:
    if size > MOST_BYTES:
        why = (
            f"it comes to {size // 10**6} MB; ask for the notebook alone, with its outputs cleared"
        )
        raise Unmarkable("wrong file", why)


def _members(archive: zipfile.ZipFile, within: PurePosixPath, most: int) -> Iterator[File]:
    def read(member: zipfile.ZipInfo) -> bytes:
        _refuse_if_large(member.file_size)
        try:
            with archive.open(member) as file:
                return file.read(member.file_size)  # no more, whatever it would expand to
        except Exception as error:  # damage, a password, or a method that Python lacks
            why = "it needs a password" if member.flag_bits & 1 else error
            raise Unmarkable("corrupt", f"it cannot be unpacked ({why})") from None

    wanted = [(m, _name(m)) for m in archive.infolist() if not m.is_dir()]
    wanted = [(m, name) for m, name in wanted if name.parts and not is_litter(name, IGNORED)]
    if len(wanted) > most:
        raise Unmarkable(
            "wrong file", f"the zip holds {len(wanted):,} files; the limit is {most:,}"
        )
    if most == MOST_IN_A_ZIP:
        _refuse_if_large(sum(member.file_size for member, _ in wanted))
    for member, name in wanted:
        yield File(within / name, time.mktime((*member.date_time, 0, 0, -1)), partial(read, member))


def _name(member: zipfile.ZipInfo) -> PurePosixPath:
    name = member.filename
    if not member.flag_bits & 0x800:  # many programs write UTF-8 and do not say so
        name = name.encode("cp437", "replace").decode("utf-8", "replace")
        name = member.filename if "\ufffd" in name else name
    parts = re.split(r"[/\\]", printable(name))
    return PurePosixPath(*(part for part in parts if part.strip(".") and not part.endswith(":")))


def _opened(file: File, depth: int) -> list[File]:
    """Return a file itself or, for a zip, what it holds. A bad zip stays, and says why."""

    def refuse(problem: Unmarkable) -> bytes:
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
