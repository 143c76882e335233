"""A class list that no platform wrote: names or numbers, with or without headings."""

from ..text import number
from .layout import Layout, Request
from .names import is_heading, listed_name
from .table import Table


class ClassList(Layout):
    """Any table of people. The marks go, unscaled, into the column named or into a new last one."""

    def __init__(self, table: Table, request: Request) -> None:
        """Find the column for the marks, or add it."""
        header_line = first_line_below_titles(table)
        super().__init__(table, header_line)
        has_headings = is_heading(self.header)
        heading = request.column or request.new_heading
        if request.number is None and not request.column:
            heading = self._own_heading(request)
        if heading in self.header:
            self.column = self.header.index(heading)
        else:
            self.column = max(len(table.rows[line]) for line in table.lines)
            if has_headings:
                table.put(header_line, self.column, heading)
                self.notes.append(
                    f'The marks are in a new column, "{heading}". To fill in a column that the '
                    "list already has, give its whole heading as --column."
                )
            else:
                self.notes.append(
                    "The list has no headings, so the marks are in a new last column. To choose "
                    "a column, add headings and give one of them as --column."
                )
        lines = self.body if has_headings else [header_line, *self.body]
        self.people = [
            self.person(line, listed_name(self.header, table.texts(line))) for line in lines
        ]

    def _own_heading(self, request: Request) -> str:
        """Return the heading for the marks of a lecturer's own assignment, which may be a new one.

        A column that is named like it but holds words, as "Project" may, is not for its marks.
        """
        titles = {
            column: heading
            for column, heading in enumerate(self.header)
            if all(self._may_be_mark(line, column) for line in self.body)
        }
        if request.named_in(titles):
            return self.header[self.choose_column(request, titles)]
        is_taken = request.new_heading in self.header
        return f"{request.new_heading} marks" if is_taken else request.new_heading

    def _may_be_mark(self, line: int, column: int) -> bool:
        """Return whether a cell is empty, excuses the student, or holds a number."""
        cell = self.table.text(line, column)
        return cell.upper() in ("", "-", "EX") or number(cell) is not None


def first_line_below_titles(table: Table) -> int:
    """Return the line of headings if only lines of one cell are above it, or else the first."""
    for line in table.lines:
        cells = [cell for cell in table.texts(line) if cell]
        if len(cells) > 1:
            return line if is_heading(cells) else table.lines[0]
    return table.lines[0]
