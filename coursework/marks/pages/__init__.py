"""The pages that marking writes. Each is one file that asks for nothing from outside itself."""

from .letters import Letter
from .writing import write_pages

__all__ = ["Letter", "write_pages"]
