"""The files beside a source that its cells name: data, modules and pictures."""

import base64
import mimetypes
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

from sirlib.data.folders import listed

from .assignment import Cell, DataFile, SourceError

MOST_BYTES = 20_000_000  # of all an assignment's files
QUOTED = re.compile(r"""(?=(["'`])([^"'`\n]{1,200})\1)""")
FILE_NAME = re.compile(r"\w[\w./-]*\.\w+")
IMPORT = re.compile(r"(?m)^\s*(?:from|import)\s+(\w+)")
PICTURE = re.compile(r"(!\[[^\]]*\]\()([^)\s]+)")


def data_files(cells: list[Cell], folder: Path) -> dict[str, DataFile]:
    """Return the files in `folder` that the cells name, by their paths from it.

    A file is handed out only if the handout names it. A path such as ``f"towns/{name}.csv"``
    names all the files that it could stand for.
    """
    public = {name for cell in cells for name in _named(cell.handed_out or "", cell, folder)}
    every = public | {name for cell in cells for name in _named(cell.source, cell, folder)}
    if (size := sum((folder / name).stat().st_size for name in every)) > MOST_BYTES:
        raise SourceError(
            f"the files that it names ({', '.join(sorted(every))}) hold {size / 1e6:.0f} MB; "
            f"cut them down to {MOST_BYTES / 1e6:.0f} MB"
        )
    return {name: DataFile((folder / name).read_bytes(), name in public) for name in sorted(every)}


def _named(text: str, cell: Cell, folder: Path) -> Iterator[str]:
    """Yield the paths of the files in `folder` that some text of a cell names."""
    text = PICTURE.sub("", text)
    names = [match[2] for match in QUOTED.finditer(text)] + FILE_NAME.findall(text)
    if cell.kind == "code":
        names += [f"{module}.py" for module in IMPORT.findall(text)]
    for name in names:
        if not _is_within(name) or name.endswith(".ipynb"):
            continue
        if cell.kind == "code" and re.fullmatch(r"[\w./-]+\{[^{}]*\}[\w-]*\.\w+", name):
            matches = listed(folder, re.sub(r"\{.*\}", "*", name))
            yield from (path.relative_to(folder).as_posix() for path in matches if path.is_file())
        elif _is_file(folder / name):
            yield str(PurePosixPath(name))


def _is_within(name: str) -> bool:
    """Return whether a path leads to somewhere inside the folder from which it starts."""
    path = PurePosixPath(name)
    return not (path.is_absolute() or ".." in path.parts or re.search(r"[:\\]", name))


def _is_file(path: Path) -> bool:
    """Return whether there is such a file. Quoted text need not be a possible name at all."""
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def with_pictures(text: str, attached: dict[str, Any], folder: Path) -> tuple[str, dict[str, Any]]:
    """Return Markdown whose linked pictures are attached instead, and the attachments it uses."""
    used = {}

    def attach(link: re.Match[str]) -> str:
        """Return the start of a link to a picture, which is now to an attachment."""
        target = unquote(link[2])
        if (name := target.removeprefix("attachment:")) in attached:
            used[name] = attached[name]
            return link[0]
        if not (_is_within(target) and _is_file(folder / target)):
            return link[0]
        name = re.sub(r"[^\w.-]", "_", target)
        kind = mimetypes.guess_type(target)[0] or "image/png"
        content = (folder / target).read_bytes()
        is_text = kind == "image/svg+xml"
        used[name] = {kind: content.decode() if is_text else base64.b64encode(content).decode()}
        return f"{link[1]}attachment:{name}"

    return PICTURE.sub(attach, text), used
