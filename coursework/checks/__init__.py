"""What an assignment's notebook imports: the checks, and each student's own random numbers.

A handout carries this package inside it, so it uses only numpy, sympy and the standard library.
"""

from .comparisons import by_hand, close, same
from .own_data import own_random
from .source import check, model_answer

__all__ = ["by_hand", "check", "close", "model_answer", "own_random", "same"]
