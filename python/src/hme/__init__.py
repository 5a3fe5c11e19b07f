"""Probability distributions of stochastic reaction networks, and their fits to single-cell counts.

Each function runs the `hme` program, and takes each of its options as a keyword: `--time-limit 5` is `time_limit=5`.
"""

from ._commands import check, examples, fit, passage, simulate, solve, sweep
from ._distribution import Distribution
from ._errors import AccuracyWarning, HmeError, HmeWarning, InputError
from ._results import Fit, Passage, Result, Solution, Sweep

__all__ = [
    "AccuracyWarning",
    "Distribution",
    "Fit",
    "HmeError",
    "HmeWarning",
    "InputError",
    "Passage",
    "Result",
    "Solution",
    "Sweep",
    "check",
    "examples",
    "fit",
    "passage",
    "simulate",
    "solve",
    "sweep",
]
