"""Simulated submissions, and reading what marking makes of them."""

import csv
import io
import json
import re
import zipfile

from coursework.__main__ import main
from coursework.assignments.catalogue import versions
from coursework.assignments.handouts import handout
from coursework.assignments.markers import without_markers

FIRST = "01_derivation"
NO_N = "slopes = lambda S, I, R, b, g: (-b * S * I, b * S * I - g * I, g * I)"  # loses 2 marks
LOSES_3 = "slopes = lambda S, I, R, b, g: (b * S * I, 0, 0)"


def notebook(chapter=FIRST, version=0, solve=True, **sources):
    """One of the book's handouts as it comes back. Version -1 is the oldest."""
    return filled_in(versions(chapter)[version], solve, **sources)


def filled_in(assignment, solve=True, **sources):
    """A handout as it comes back, less the library. Cells are replaced by their ids, less c03-."""
    book = json.loads(bare_handout(assignment))
    ours = [cell for cell in assignment.cells if cell.handed_out is not None]
    for cell, our in zip(book["cells"], ours, strict=True):
        answered = solve and our.role in ("answer", "written")
        text = without_markers(our.source) if answered else "".join(cell["source"])
        cell["source"] = sources.get(short_id(our.id), text)
    return book


HANDOUTS = {}


def bare_handout(assignment):
    key = assignment.digest, assignment.stamp
    if key not in HANDOUTS:
        book = json.loads(handout(assignment))
        book["cells"] = [cell for cell in book["cells"] if cell["id"] != "sirlib"]
        HANDOUTS[key] = json.dumps(book)
    return HANDOUTS[key]


def short_id(id):
    return re.sub(r"^c\d\d-", "", id)


def signed(name, **sources):
    return notebook(name=f"NAME = {name!r}", **sources)


def cell_of(book, name):
    return next(cell for cell in book["cells"] if short_id(cell.get("id", "")) == name)


def as_bytes(content):
    if isinstance(content, dict):
        return json.dumps(content).encode()
    return content.encode() if isinstance(content, str) else content


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return buffer.getvalue()


def lay_out(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


def marks_of(folder):
    return folder.with_name(f"{folder.name.removesuffix('.zip')}-marks")


def sheet(folder, by="file"):
    with (marks_of(folder) / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len({row[by] for row in rows}) == len(rows), rows
    return {row[by]: row for row in rows}


def marked(folder, *options, chapter="1", by="file"):
    main(["mark", chapter, str(folder), *map(str, options)])
    return sheet(folder, by)


def enter(folder, changes, by="file", encoding="utf-8"):
    """Type into the sheet. A row that it has not is added."""
    rows = sheet(folder, by)
    for name, entries in changes.items():
        rows[name] = rows.get(name, {by: name}) | entries
    path = marks_of(folder) / "marks.csv"
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(n for row in rows.values() for n in row)))
        writer.writeheader()
        writer.writerows(rows.values())


def feedback(folder, row):
    (path,) = (marks_of(folder) / "feedback").glob(f"*{row['id']}.html")
    return path.read_text(encoding="utf-8")
