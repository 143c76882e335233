"""The pages that marking writes. Each is one file that asks for nothing from outside itself."""

from .letters import Letter, feedback
from .summary import report
from .written import written_answers

__all__ = ["Letter", "feedback", "report", "written_answers"]
