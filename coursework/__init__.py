"""Writing, handing out and marking assignments.

The public interface is the command, ``python -m coursework``, and `coursework.checks`.
"""
