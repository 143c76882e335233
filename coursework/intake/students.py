"""Sorting the returned files by student, and choosing the notebook that counts for each."""

import contextlib
import hashlib
import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple

from ..assignments.assignment import Assignment
from ..files import File, Unmarkable
from ..platforms.downloads import Origin, origins
from .submissions import Work, read

MOST_BESIDE = 20_000_000  # bytes of modules and data that go with a notebook
USABLE = {".py", ".csv", ".tsv", ".txt", ".json", ".npy", ".npz", ".xlsx", ".dat"}
COPY = re.compile(r"(?: ?\((\d+)\)| - Copy|-Copy(\d+)| copy)$")
REDRAFT = re.compile(r"late|final|new|fixed|corrected|updated|revised|resub\w*|v\d+|version\d*")


class Attempt(NamedTuple):
    """A file, and either the work in it or the status and reason why there is none."""

    file: File
    origin: Origin | None
    work: Work | None
    problem: tuple[str, str]
    digest: str


@dataclass
class Student:
    """All of one student's files. `label` is the name that their paths suggest."""

    label: str
    attempts: list[Attempt] = field(default_factory=list)
    shared: list[File] = field(default_factory=list)  # modules that lay loose in the folder

    @property
    def counted(self) -> Attempt:
        """The latest notebook with work in it, or failing that the nearest thing."""

        def merit(attempt: Attempt) -> tuple[object, ...]:
            file, origin, work, problem, _ = attempt
            copy = COPY.search(file.path.stem)
            number = int(copy[1] or copy[2] or 1) if copy else 0
            effort, order = work.effort if work else 0, origin.order if origin else ""
            notebook = ".ipynb" in file.path.name.lower() or problem[0] == "corrupt"
            # Files from a platform are all saved when it is downloaded.
            later = (
                (order, effort, number)
                if origin
                else (file.saved // 60, number, _redrafts(file), file.saved)
            )
            return bool(work), bool(effort), notebook, file.batch, later

        return max(self.attempts, key=merit)

    @property
    def origin(self) -> Origin | None:
        return self.counted.origin

    @property
    def is_anonymous(self) -> bool:
        return bool(self.origin and self.origin.anonymous)

    @property
    def signature(self) -> str:
        return next(
            (a.work.name for a in (self.counted, *self.attempts) if a.work and a.work.name), ""
        )

    @property
    def name(self) -> str:
        return (
            self.origin.name
            if self.origin
            else self.signature or self.label or self.counted.file.path.stem
        )

    def shown(self, attempt: Attempt) -> str:
        """Return a file's path, less the student's own name for it if marking is anonymous."""
        if attempt.origin and attempt.origin.anonymous:
            number = [a.file.path for a in self.attempts].index(attempt.file.path) + 1
            return f"{attempt.origin.name}, file {number}{attempt.file.path.suffix[:6]}"
        return str(attempt.file.path)

    def hidden(self, text: str) -> str:
        """Return text with the student's signature taken out, if marking is anonymous."""
        if not (self.is_anonymous and self.signature):
            return text
        words = [self.signature, *re.findall(r"\w{3,}", self.signature)]
        return re.sub(rf"(?<!\w)(?:{'|'.join(map(re.escape, words))})(?!\w)", "[name]", text)

    def beside(self) -> dict[str, bytes]:
        """Return the modules and data to put with the counted notebook, by their paths from it."""
        folder, found = _own_path(self.counted).parent, dict[str, File]()
        for attempt in sorted(
            self.attempts, key=lambda a: (a.file.batch, a.origin.order if a.origin else "")
        ):
            path = _own_path(attempt)
            path = (
                path.relative_to(folder)
                if path.is_relative_to(folder)
                else PurePosixPath(path.name)
            )
            if path.suffix.lower() in USABLE and not attempt.work and path.name != "timestamp.txt":
                # Canvas and browsers number a name that they have seen before.
                plain = path.with_stem(re.sub(r"-\d+$| ?\(\d+\)$", "", path.stem) or path.stem)
                found |= dict.fromkeys((str(plain), str(path)), attempt.file)
        files, room = {}, MOST_BESIDE
        for name, file in ({f.path.name: f for f in self.shared} | found).items():
            with contextlib.suppress(Unmarkable):
                if len(content := file.read()) <= room:
                    files[name], room = content, room - len(content)
        return files


def _own_path(attempt: Attempt) -> PurePosixPath:
    return attempt.origin.own if attempt.origin else attempt.file.path


def _redrafts(file: File) -> list[str]:
    return [word.zfill(20) for word in _words(str(file.path)) if REDRAFT.fullmatch(word)]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def students(files: list[File], versions: list[Assignment]) -> list[Student]:
    known = origins(files)
    attempts = [_attempt(file, known.get(file.path), versions) for file in files]
    attempts = _without_false_canvas(attempts)
    by_id: dict[str, Student] = {}
    plain: list[Student] = []
    for attempt in sorted(attempts, key=lambda a: not a.work):  # notebooks first
        if attempt.origin:
            by_id.setdefault(attempt.origin.key, Student("")).attempts.append(attempt)
            continue
        label = _label(attempt.file.path, versions[0])
        owners = (
            _authors(attempt, label, plain) if attempt.work else _keepers(attempt, label, plain)
        )
        if owners:
            owners[0].attempts.append(attempt)
        elif users := _importers(attempt.file, plain):
            for student in users:
                student.shared.append(attempt.file)
        else:
            plain.append(Student(label, [attempt]))
    return sorted([*by_id.values(), *plain], key=lambda student: student.counted.file.path)


def _attempt(file: File, origin: Origin | None, versions: list[Assignment]) -> Attempt:
    try:
        content = file.read()
        work = read(content, file.path.name, versions)
    except Unmarkable as problem:
        return Attempt(file, origin, None, (problem.args[0], problem.args[1]), "")
    except Exception as error:  # whatever it was, the rest of the class must still be marked
        return Attempt(file, origin, None, ("not marked", repr(error)[:200]), "")
    return Attempt(file, origin, work, ("", ""), hashlib.sha256(content).hexdigest())


def _without_false_canvas(attempts: list[Attempt]) -> list[Attempt]:
    """Names such as epi_3_20261234_x.ipynb look like Canvas's, but their signatures differ."""
    signatures: dict[str, set[str]] = {}
    for _, origin, work, _, _ in attempts:
        if origin and origin.platform == "canvas" and not origin.anonymous and work and work.name:
            signatures.setdefault(origin.key, set()).add(work.name)
    false = {
        key
        for key, names in signatures.items()
        if not set.intersection(*(set(_words(name)) for name in names)) and len(names) > 1
    }
    return [a._replace(origin=None) if a.origin and a.origin.key in false else a for a in attempts]


def _label(path: PurePosixPath, assignment: Assignment) -> str:
    """Return what is left of a path without the assignment's own names and marks of copying."""
    ours = PurePosixPath(assignment.filename).stem
    parts = [
        *(p.removesuffix(".zip") for p in path.parent.parts if p != assignment.chapter),
        path.stem,
    ]
    parts = [COPY.sub("", part).replace(ours, "").strip(" _-") for part in parts]
    return "/".join(dict.fromkeys(filter(None, parts)))


def _authors(attempt: Attempt, label: str, others: list[Student]) -> list[Student]:
    """Return those whose notebook this one is another draft of. In doubt, it is nobody's."""

    def core(text: str) -> set[str]:
        return {word for word in _words(text) if not REDRAFT.fullmatch(word)}

    name = _words(attempt.work.name if attempt.work else "")
    return [
        other
        for other in others
        if (
            name
            and name == _words(other.signature)
            and core(label) - {*name} == core(other.label) - {*name}
        )
        or (label and label == other.label and not (name and other.signature))
    ]


def _keepers(attempt: Attempt, label: str, others: list[Student]) -> list[Student]:
    """Return the student whom a companion, such as a PDF or a receipt, goes with."""
    if namesakes := [other for other in others if label and label == other.label]:
        return namesakes
    path = attempt.file.path
    # A broken notebook beside a good one may well be somebody else's, unless they share a zip.
    if attempt.problem[0] != "wrong file" and ".zip/" not in str(path):
        return []
    for folder in path.parents[:-1]:
        inside = [o for o in others if any(a.file.path.is_relative_to(folder) for a in o.attempts)]
        if len(inside) == 1 and (".zip" in str(folder) or not _names_another(path, inside[0])):
            return inside
        if inside:
            break
    return []


def _names_another(path: PurePosixPath, student: Student) -> bool:
    """Whether a folder's notebook is named for one person, and this file for another."""
    own = student.counted.file.path
    personal = set(_words(own.stem)) & set(_words(student.signature)) - set(_words(str(own.parent)))
    return bool(personal) and path.suffix not in USABLE and not personal & set(_words(path.stem))


def _importers(file: File, others: list[Student]) -> list[Student]:
    if file.path.suffix != ".py":
        return []
    pattern = rf"(?m)^\s*(?:from|import|%run)\b.*\b{re.escape(file.path.stem)}\b"
    near = [other for other in others if other.counted.file.path.parent == file.path.parent]
    return [
        other
        for other in near
        if (work := other.counted.work)
        and re.search(
            pattern, "\n".join(s["source"] for s in work.steps if s["kind"] in ("own", "added"))
        )
    ]
