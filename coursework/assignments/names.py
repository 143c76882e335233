"""Which names a notebook's code defines and uses, and so which values are the student's."""

import ast
import re
import symtable
from collections.abc import Iterable

from .assignment import Cell, SourceError

# These lines are for the machine on which the notebook was written.
INSTALLING = re.compile(r"(?m)^(\s*)[!%](?:pip|conda|uv)\b.*")


def without_installing(code: str) -> str:
    """Return code in which each line that installs a package does nothing."""
    return INSTALLING.sub(r"\1pass", code)


def uses_id(cell: Cell) -> bool:
    """Return whether one of an assignment's cells reads the student's ID."""
    return cell.kind == "code" and "ID" in cell.source and "ID" in used(parse(cell.source))


def parse(code: str) -> ast.Module:
    """Return the tree of a cell's code, which may hold IPython's magics."""
    try:
        return ast.parse(code)
    except SyntaxError:
        from IPython.core.inputtransformer2 import TransformerManager  # slow to import

    try:
        return ast.parse(TransformerManager().transform_cell(code))
    except SyntaxError as error:
        raise SourceError(f"line {error.lineno} is not valid Python ({error.msg})") from None


def defined(tree: ast.AST) -> set[str]:
    """Return the global names to which code assigns, or gives a function. An import is neither."""
    return {symbol.get_name() for symbol in _table(tree).get_symbols() if symbol.is_assigned()}


def imported(tree: ast.AST) -> set[str]:
    """Return the global names that code imports."""
    return {symbol.get_name() for symbol in _table(tree).get_symbols() if symbol.is_imported()}


def used(tree: ast.AST) -> set[str]:
    """Return the global names that code reads, also within its functions."""
    names, waiting = set(), [_table(tree)]
    while waiting:
        table = waiting.pop()
        waiting += table.get_children()
        symbols = table.get_symbols()
        names |= {each.get_name() for each in symbols if each.is_referenced() and each.is_global()}
    return names


def _table(tree: ast.AST) -> symtable.SymbolTable:
    """Return Python's own table of the names in some code."""
    try:
        return symtable.symtable(ast.unparse(tree), "<cell>", "exec")
    except SyntaxError as error:
        raise SourceError(f"it is not valid Python ({error.msg})") from None


class AnswerNames:
    """Follows a notebook from the top, to know which names hold a student's answers at each check.

    Those are the names that an answer cell defines, and those that a given cell computes from them.
    """

    def __init__(self) -> None:
        """Begin above the first cell."""
        self.answers: set[str] = set()
        self.functions: dict[str, set[str]] = {}  # the lecturer's, with the names that each uses

    def take_answer(self, tree: ast.Module, handed_out: ast.Module) -> None:
        """Pass a cell that students fill in, which they get as `handed_out`.

        Its symbols stay the lecturer's, and so does a number that it gives students. Otherwise a
        student who set mu = 0 would change the formula that their answer is compared with.
        """
        given = {ast.dump(statement) for statement in handed_out.body}
        for statement in tree.body:
            is_given_number = ast.dump(statement) in given and _assigns_numbers(statement)
            if is_given_number or _declares_symbols(statement):
                self.answers -= defined(statement)
                continue
            for name in defined(statement):
                self.answers.add(name)
                self.functions.pop(name, None)

    def take_given(self, tree: ast.Module, is_handed_out: bool) -> None:
        """Pass a cell of the lecturer's. One that students lack can compute nothing of theirs."""
        for statement in tree.body:
            names = defined(statement) | imported(statement)
            if is_handed_out and not _defines_function(statement) and self.asked_by(statement):
                self.answers |= names
                continue
            self.answers -= names
            if _defines_function(statement):
                self.functions |= dict.fromkeys(names, used(statement))

    def asked_by(self, tree: ast.AST) -> list[str]:
        """Return the answers that code uses, directly or through the lecturer's functions."""
        return sorted(self._reached_from(used(tree)) & self.answers)

    def _reached_from(self, names: Iterable[str]) -> set[str]:
        """Return these names, and all that the functions among them use in turn."""
        reached, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in reached:
                reached.add(name)
                waiting += self.functions.get(name, ())
        return reached


def _defines_function(statement: ast.stmt) -> bool:
    """Return whether a statement only gives a name to a function."""
    is_lambda = isinstance(statement, ast.Assign) and isinstance(statement.value, ast.Lambda)
    return is_lambda or isinstance(statement, ast.FunctionDef)


def _assigns_numbers(statement: ast.stmt) -> bool:
    """Return whether a statement gives names to numbers, as ``beta, gamma = 0.5, 1 / 4`` does."""
    if not isinstance(statement, ast.Assign):
        return False
    nodes = list(ast.walk(statement.value))
    kinds = ast.Constant, ast.Tuple, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.Load
    constants = (node.value for node in nodes if isinstance(node, ast.Constant))
    are_numbers = all(isinstance(value, (int, float)) for value in constants)
    return are_numbers and all(isinstance(node, kinds) for node in nodes)


def _declares_symbols(statement: ast.stmt) -> bool:
    """Return whether a statement only gives names to sympy's symbols."""
    if not (isinstance(statement, ast.Assign) and isinstance(statement.value, ast.Call)):
        return False
    return ast.unparse(statement.value.func).rpartition(".")[2] in ("symbols", "Symbol")


def declared_symbols(code: str) -> str:
    """Return the names of the sympy symbols that code declares, with spaces between."""
    lists = re.findall(r"""\b(?:symbols|Symbol)\(\s*r?["']([^"']+)["']""", code)
    return " ".join(" ".join(lists).replace(",", " ").split())
