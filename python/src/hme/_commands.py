"""A function for each command of the program."""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from . import _program
from ._arguments import Model, Table, Times, model_file, option_arguments, table_file
from ._errors import AccuracyWarning, HmeWarning
from ._results import Fit, Passage, Result, Solution, Sweep

R = TypeVar("R", bound=Result)


def solve(model: Model, time: Times, **options: object) -> Solution:
    """The distribution of each species at each time; `math.inf` is the limit.

    `model` is a path, Antimony or SBML text, or an object with `getSBML()`. Common options are
    `tolerance=1e-3`, `set={"k": 0.1}`, `species=["P"]`, `joint=("A", "B")`, `sensitivity=["k"]` and `volume="1fL"`.
    `out="results"` keeps the files, and `progress=False` shows no progress.
    """
    return _ask(Solution, "solve", model, {"time": time, **options})


def simulate(model: Model, time: Times, **options: object) -> Solution:
    """The same results as `solve`, from sampled paths. Common options are `runs=10000` and `seed=1`."""
    return _ask(Solution, "simulate", model, {"time": time, **options})


def passage(model: Model, until: str, time: Times | None = None, **options: object) -> Passage:
    """How long it takes until a condition such as `"P >= 300"` first holds."""
    return _ask(Passage, "passage", model, {"until": until, "time": time, **options})


def sweep(
    model: Model,
    time: Times,
    vary: Mapping[str, Iterable[float] | str] | None = None,
    table: Table | None = None,
    **options: object,
) -> Sweep:
    """A solve at every combination of `vary={"k": [1, 2, 4], "g": "0.01:100:x10"}`, or at each row of `table`."""
    return _ask(Sweep, "sweep", model, {"time": time, "vary": vary, "table": table, **options})


def fit(
    model: Model,
    data: Table,
    free: Mapping[str, tuple[float, float] | None] | Iterable[str] | None = None,
    **options: object,
) -> Fit:
    """Estimates the parameters in `free`, a list of names or `{"k": (lower, upper)}`, from counts in single cells.

    `data` is a path or a DataFrame with a row for each cell, a column for each observed species, and a column `time`.
    Common options are `time=math.inf` for all cells, `observe={"column": "species"}`, `by="gene"` and `profile=True`.
    """
    return _ask(Fit, "fit", model, {"free": free, **options}, data)


class _Listing(str):
    """Text that a notebook shows as it is printed."""

    def __repr__(self) -> str:
        return str(self)


def check(model: Model, **options: object) -> str:
    """The model as it is understood, with every assumption made."""
    with tempfile.TemporaryDirectory(prefix="hme-") as name:
        scratch = Path(name)
        arguments = ["check", model_file(model, scratch), *option_arguments(options, scratch)]
        return _Listing(_program.run(arguments, scratch).output)


def examples(folder: str | os.PathLike[str]) -> Path:
    """Writes the example models and data to a folder, and returns its path."""
    path = Path(folder).expanduser()
    _program.run(["examples", str(path.absolute())])
    return path


def _ask(kind: type[R], command: str, model: Model, options: dict[str, object], *tables: Table) -> R:
    progress = bool(options.pop("progress", True))
    with tempfile.TemporaryDirectory(prefix="hme-") as name:
        scratch = Path(name)
        out = options.pop("out", None) or scratch / "results"
        if not isinstance(out, str | os.PathLike):
            raise TypeError(f"out is the path of a folder, not {type(out).__name__}.")
        folder = Path(out).expanduser()
        files = [model_file(model, scratch), *(table_file(table, "data", scratch) for table in tables)]
        arguments = [command, *files, *option_arguments({**options, "out": folder}, scratch)]
        ending = _program.run(arguments, scratch, progress)
        result = kind(folder, ending.output)
    for message in ending.warnings:
        warnings.warn(message, HmeWarning, stacklevel=3)
    if ending.code == _program.ACCURACY_MISSED:
        warnings.warn(result.summary["verdict"], AccuracyWarning, stacklevel=3)
    return result
