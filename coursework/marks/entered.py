"""What the lecturer has entered, from the sheet and from the page of written answers."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import Any

from sirlib.data.folders import listed

from . import sheet
from .sheet import Row

SAVED = "written-marks*.json"  # a browser adds (1), (2), ... to the name


def fingerprint(answer: str) -> str:
    return hashlib.sha256(answer.encode()).hexdigest()[:16]


class Entered:
    """The rows of the last sheet, with the marks saved from the page since then put into them.

    `memory` holds, for each row, the comment that we last wrote and the last entry from the page.
    """

    def __init__(self, out: Path, chapter: str, most: float, encoding: str | None) -> None:
        self.out, self.store = out, out / ".results"
        self.notes: list[str] = []
        self.rows, self.guessed = sheet.read(out / "marks.csv", most, encoding)
        self.memory: dict[str, dict[str, Any]] = {}
        if (path := self.store / "entered.json").exists():
            self.memory = json.loads(path.read_bytes())
        self.seen: dict[str, str] = {}  # the answers that were marked on the page
        for row in self.rows.values():
            self._check_letters(row)
        saved = {path: _loaded(path, chapter, most) for path in listed(out, SAVED)}
        self.files = sorted(saved, key=lambda path: saved[path]["saved"])
        for path in self.files:
            for name, entry in saved[path]["marks"].items():
                self._take(name, entry, path)

    def _check_letters(self, row: Row) -> None:
        """Undo or report what a spreadsheet's code page may have done to the lecturer's words."""
        before, now = self.memory.get(row["id"], {}).get("comment", ""), row["comment"]
        pairs = list(zip(before, now, strict=False))
        if len(before) == len(now) and all(
            a == b or b == "?" and not a.isascii() for a, b in pairs
        ):
            row["comment"] = before
        elif "?" in now and any(not a.isascii() and a not in now for a in before) or "???" in now:
            self.notes.append(
                f"The comment for {row.get('student')} may have lost letters: {now!r}"
            )
        texts = [v for v in sheet.entries(row).values() if isinstance(v, str) and v != before]
        for text in [text for text in texts if self.guessed and not text.isascii()]:
            self.notes.append(
                f"marks.csv was not in UTF-8, so {text!r} was read as Windows-1252. If that is "
                "wrong, copy marks-as-saved.csv over it, and give --encoding, such as cp1250."
            )

    def _take(self, name: str, entry: dict[str, Any], path: Path) -> None:
        if (row := self.rows.get(name)) is None:
            self.notes.append(f"{path.name} has a mark for a row, {name}, that the sheet has not.")
            return
        last = self.memory.setdefault(name, {}).get("page", {})
        for column in ("written", "comment"):
            was, new = entry["was"][column], entry[column]
            if row[column] in (was, new) or column in last and row[column] == last[column]:
                row[column] = new
            elif new != was:
                self.notes.append(
                    f"For {sheet.called(row)}, {column} is {row[column]!r} in the sheet and "
                    f"{new!r} in {path.name}. The sheet's was kept."
                )
        self.memory[name]["page"] = entry
        if row["written"] == entry["written"]:
            self.seen[name] = entry["answer"]

    def ticks(self, row: Row) -> list[int]:
        """Return the lines of the rubric that were ticked, if the mark is still theirs."""
        entry = self.memory.get(row["id"], {}).get("page", {})
        return entry["ticks"] if entry and entry["written"] == row["written"] else []

    def is_stale(self, row: Row, answer: str) -> bool:
        """Whether a written mark was given for another answer than this."""
        last_read = self.store / f"{row['id']}.txt"
        if row["id"] in self.seen:
            if self.seen[row["id"]] == fingerprint(answer):
                last_read.write_bytes(answer.encode())
        elif row["written"] is None or not last_read.exists():
            last_read.write_bytes(answer.encode())
        return last_read.exists() and last_read.read_bytes() != answer.encode()

    def write(self, rows: list[Row]) -> None:
        """Write the sheet, and put away the page's files, which it now holds."""
        if self.guessed:
            shutil.copy(self.out / "marks.csv", self.out / "marks-as-saved.csv")
        sheet.write(self.out / "marks.csv", rows)
        for row in rows:
            self.memory.setdefault(row["id"], {})["comment"] = row["comment"]
        (self.store / "entered.json").write_text(json.dumps(self.memory))
        for path in self.files:
            path.replace(self.store / f"taken-{fingerprint(path.read_text('utf-8'))}.json")


def _loaded(path: Path, chapter: str, most: float) -> dict[str, Any]:
    try:
        saved = json.loads(path.read_bytes())
        if saved["chapter"] != chapter:
            raise ValueError(f"it holds marks for {saved['chapter']}")
        for entry in saved["marks"].values():
            known = {"written", "comment"} <= entry["was"].keys() and isinstance(
                entry["answer"], str
            )
            if not (
                known and isinstance(entry["comment"], str) and isinstance(entry["ticks"], list)
            ):
                raise TypeError
            if not 0 <= (entry["written"] or 0) <= most:
                raise ValueError(f"it has a mark of {entry['written']}, out of {most:g}")
        return saved | {"saved": str(saved["saved"])}
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        why = error if type(error) is ValueError else "it is not a file that the page saved"
        raise ValueError(f"{path}: {why}; move it away. Nothing was changed") from None
