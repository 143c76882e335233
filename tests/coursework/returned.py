"""Simulated submissions, and reading what marking makes of them."""

import csv
import io
import json
import zipfile

from coursework.__main__ import main
from coursework.assignments.catalogue import versions

FIRST = "01_derivation"
NO_N = "slopes = lambda S, I, R, b, g: (-b * S * I, b * S * I - g * I, g * I)"  # loses 3 marks


def notebook(chapter=FIRST, version=0, solve=True, **sources):
    """A handout as it comes back, with the named cells replaced. Version -1 is the oldest."""
    assignment = versions(chapter)[version]
    book = json.loads(assignment.path.read_bytes())
    for cell, ours in zip(book["cells"], assignment.cells, strict=True):
        answered = solve and ours.role in ("answer", "written")
        cell["source"] = sources.get(ours.id[4:], ours.source if answered else ours.handed_out)
    return book


def signed(name, **sources):
    return notebook(name=f"NAME = {name!r}", **sources)


def cell_of(book, name):
    return next(cell for cell in book["cells"] if cell.get("id", "")[4:] == name)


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
