"""Delimited text that can be written back exactly as it came, but for the cells that were set.

The `csv` module would not do: it rewrites quotes and line endings, and a platform should get back
its own file with only the marks changed.
"""

import re

DELIMITERS = ",;\t"


class Table:
    """The cells of delimited text, each kept as it was written. Lines and columns count from 0."""

    def __init__(self, text: str, delimiter: str | None = None) -> None:
        """Split `text` at `delimiter`, or at whichever of `DELIMITERS` it seems to use."""
        self.delimiter = delimiter or _delimiter(text)
        cell_and_end = re.compile(
            rf'( *"(?:[^"]|"")*" *|[^{self.delimiter}\r\n]*)({self.delimiter}|\r\n|\n|\r|\Z)'
        )
        self.rows: list[list[str]] = []
        self.endings: list[str] = []
        row = []
        for written, end in cell_and_end.findall(text):
            row.append(written)
            if end == self.delimiter:
                continue
            self.rows.append(row)
            self.endings.append(end)
            row = []
            if not end:
                break
        self.quotes_everything = all(cell.startswith('"') for cell in self.rows[0])
        self.lines = [line for line in range(len(self.rows)) if any(self.texts(line))]  # not blank

    def texts(self, line: int) -> list[str]:
        """Return a line's cells, without their quotes or surrounding spaces."""
        return [_unquoted(cell) for cell in self.rows[line]]

    def text(self, line: int, column: int) -> str:
        """Return one cell as `texts` does, or nothing if the line stops short of it."""
        row = self.rows[line]
        return _unquoted(row[column]) if column < len(row) else ""

    def put(self, line: int, column: int, text: str) -> None:
        """Set one cell, lengthening the line and adding quotes where that is needed."""
        row = self.rows[line]
        row += [""] * (column + 1 - len(row))
        if self.quotes_everything or re.search(rf'["\r\n{self.delimiter}]', text):
            text = '"' + text.replace('"', '""') + '"'
        row[column] = text

    def __str__(self) -> str:
        """Return the whole text."""
        lines = zip(self.rows, self.endings, strict=True)
        return "".join(self.delimiter.join(row) + ending for row, ending in lines)


def _delimiter(text: str) -> str:
    """Return the delimiter that is commonest, outside quotes, in the first line that has any."""
    lines = re.sub('"[^"]*"', "quoted", text).splitlines()
    first = next((line for line in lines if line.strip() and set(line) & set(DELIMITERS)), "")
    return max(DELIMITERS, key=first.count)


def _unquoted(cell: str) -> str:
    """Return what a cell says, given how it is written. A no-break space counts as a space."""
    cell = cell.replace("\N{NO-BREAK SPACE}", " ").strip()
    if cell.startswith('"') and cell.endswith('"'):
        return cell[1:-1].replace('""', '"').strip()
    return cell
