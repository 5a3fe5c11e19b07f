"""Turns Python values into the program's arguments, and into files where it reads files."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Protocol, TypeAlias, runtime_checkable

import pandas as pd


@runtime_checkable
class HasSbml(Protocol):
    """Such as a Tellurium or RoadRunner model."""

    def getSBML(self) -> str: ...


Model: TypeAlias = "str | os.PathLike[str] | HasSbml"
Table: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Times: TypeAlias = "float | str | Iterable[float]"


def model_file(model: Model, scratch: Path) -> str:
    if isinstance(model, HasSbml):
        text = model.getSBML()
    elif isinstance(model, str) and _is_model_text(model):
        text = model
    elif isinstance(model, str | os.PathLike):
        return _path(model)
    else:
        raise TypeError(
            f"A model is a path, Antimony or SBML text, or an object with getSBML(), not {type(model).__name__}."
        )

    # An XML declaration must come first, and a triple-quoted string often starts with a line break.
    path = scratch / "model"
    path.write_text(text.lstrip() if text.lstrip().startswith("<") else text, encoding="utf-8")
    return str(path)


def table_file(table: Table, name: str, scratch: Path) -> str:
    if isinstance(table, str | os.PathLike):
        return _path(table)
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"{name} is a path or a pandas DataFrame, not {type(table).__name__}.")

    # An index that only numbers the rows would pass for a column of counts.
    is_numbering = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
    path = scratch / f"{name}.csv"
    table.to_csv(path, index=not is_numbering, na_rep="NA")
    return str(path)


def option_arguments(options: Mapping[str, object], scratch: Path) -> list[str]:
    """Each value is joined to its option by `=`, so that none can pass for an option."""
    arguments = []
    for keyword, value in options.items():
        option = "--" + keyword.replace("_", "-")
        if value is None:
            continue
        if pd.api.types.is_bool(value):
            arguments += [option] if value else []
        elif isinstance(value, pd.DataFrame):
            arguments.append(f"{option}={table_file(value, keyword, scratch)}")
        else:
            arguments += [f"{option}={entry}" for entry in _entries(keyword, value)]
    return arguments


def _is_model_text(text: str) -> bool:
    return any(mark in text for mark in ("\n", "<", "->", "=>"))


def _path(path: str | os.PathLike[str]) -> str:
    text = str(Path(path).expanduser())
    return f".{os.sep}{text}" if text.startswith("-") else text


def _entries(keyword: str, value: object) -> list[str]:
    # A Series with names for its index, such as a fit's estimates, serves as a mapping.
    if isinstance(value, pd.Series) and value.index.inferred_type == "string":
        value = value.to_dict()
    if not isinstance(value, Mapping):
        return _texts(value)
    separator = ":" if keyword == "free" else ","
    if keyword != "free" and None in [each for each in value.values() if not isinstance(each, Iterable)]:
        raise TypeError(f"{keyword} needs a value for each name, not None.")
    return [name if each is None else f"{name}={separator.join(_texts(each))}" for name, each in value.items()]


def _texts(value: object) -> list[str]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        # Without its option an empty list would mean the default, which is often "all".
        return [_text(each) for each in value] or [" "]
    return [_text(value)]


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return _path(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    raise TypeError(f"An option takes numbers, text, and lists or mappings of them, not {type(value).__name__}.")
