"""A class list that no platform wrote: names or numbers, with or without headings."""

from .layout import Layout, Request
from .names import is_heading
from .table import Table


class ClassList(Layout):
    """Any table of people. The marks go, unscaled, into the column named or into a new last one."""

    def __init__(self, table: Table, request: Request) -> None:
        """Find the column for the marks, or add it."""
        super().__init__(table)
        has_headings = is_heading(self.header)
        heading = request.column or request.new_heading
        if heading in self.header:
            self.column = self.header.index(heading)
        else:
            self.column = max(len(table.rows[line]) for line in table.lines)
            if has_headings:
                table.put(self.header_line, self.column, heading)
        self.people = [self.person(line) for line in (self.body if has_headings else table.lines)]
