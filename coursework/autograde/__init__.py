"""Running submissions against the checks, confined where that is possible.

This file imports nothing, since confined code loads it on the way to `sandbox`.
"""
