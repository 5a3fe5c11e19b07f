"""The result files of each command, held in memory."""

from __future__ import annotations

import html
import json
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _plots
from ._distribution import Distribution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TEXT_COLUMNS = ("species", "parameter", "row", "column", "group", "status", "message", "note")


def _read_table(path: Path, numeric: list[str]) -> pd.DataFrame:
    """A species named NA and a gene named 007 stay text. `numeric` are columns that the model's names head."""
    text = [name for name in TEXT_COLUMNS if name not in numeric]
    table = pd.read_csv(
        path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""], float_precision="round_trip"
    )
    for name in table.columns.intersection(text):
        # The program puts an apostrophe before what a spreadsheet would run as a formula.
        table[name] = table[name].fillna("").str.replace(r"^'(?=[=+\-@])", "", regex=True)
    return table


class _Table:
    """One of a result's CSV files as a DataFrame attribute."""

    def __init__(self, condition: str = "") -> None:
        self._condition = condition

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Result | None, owner: type) -> pd.DataFrame:
        if result is None:
            return self
        if self._name not in result.tables:
            raise AttributeError(f"This result has no table {self._name}. {self._condition}".strip())
        return result.tables[self._name]


class Result:
    """What every command gives. A notebook shows its report, and `print` its summary."""

    def __init__(self, folder: str | os.PathLike[str], printed: str = "") -> None:
        """Reads a folder of results whole, so that a later run in that folder changes nothing here."""
        path = Path(folder)
        self.summary: dict[str, Any] = json.loads((path / "summary.json").read_text(encoding="utf-8"))
        self.report: str = (path / "report.html").read_text(encoding="utf-8")

        # The first release's summaries list no tables.
        files = self.summary.get("tables") or [file.name for file in path.glob("*.csv")]
        self.tables: dict[str, pd.DataFrame] = {
            Path(file).stem.replace("-", "_"): _read_table(path / file, self.summary.get("parameters", []))
            for file in files
        }

        # The last line names the folder, which may be a temporary one.
        self._printed = printed.rstrip().rpartition("\n")[0].strip("\n")

    @property
    def status(self) -> str:
        """`ok`, `tolerance-not-met` or `unchecked`."""
        return str(self.summary["status"])

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the report, a page that needs no other file."""
        Path(path).write_text(self.report, encoding="utf-8")

    def __repr__(self) -> str:
        return self._printed or f"{type(self).__name__} of {self.summary['model']}: {self.status}"

    def _repr_html_(self) -> str:
        # The frame keeps the report's style and script apart from the notebook's.
        return (
            '<iframe title="HME report" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 44rem; border: 0" srcdoc="{html.escape(self.report)}"></iframe>'
        )


class _Species(dict[str, Distribution]):
    """Distributions by identifier. A display name finds one too."""

    def __init__(self, distributions: Iterable[Distribution], result: _Distributions) -> None:
        super().__init__((each.species, each) for each in distributions)
        self._result = result

    def __missing__(self, name: str) -> Distribution:
        return dict(self)[self._result._identifier(name)]


class _Distributions(Result):
    marginals = _Table()
    moments = _Table()
    joint = _Table("Ask for it with joint=(A, B).")

    def _at(self, where: dict[str, float]) -> dict[str, Distribution]:
        moments, marginals = self.moments, self.marginals
        for column, value in where.items():
            exact = _one_of(value, moments[column].unique(), column)
            moments, marginals = moments[moments[column] == exact], marginals[marginals[column] == exact]

        def distribution(species: str, mean: float, sd: float) -> Distribution:
            # A table may list a point twice.
            rows = marginals[marginals["species"] == species].drop_duplicates("count")
            return Distribution(species, mean, sd, rows.set_index("count")["probability"])

        return _Species(map(distribution, moments["species"], moments["mean"], moments["sd"]), self)

    def _identifier(self, name: str) -> str:
        known = list(self.moments["species"].unique())
        found = [name] if name in known else [each for each in known if self._label(each) == name]
        if len(found) != 1:
            raise KeyError(f"{name!r} is not one of the species: {', '.join(known)}.")
        return found[0]

    def _label(self, species: str) -> str:
        return str(self.summary.get("displayNames", {}).get(species, species))

    def _plotted(self, species: str | None) -> str:
        """The species asked for, or else the one that the report opens with."""
        if species is not None:
            return self._identifier(species)
        return str(self.summary.get("leadingSpecies") or self.moments.loc[self.moments["sd"].idxmax(), "species"])


def _one_of(value: float, values: Iterable[float], name: str) -> float:
    """The value as the program wrote it: 0.1 * 3 finds 0.3."""
    known = [float(each) for each in values]
    close = [each for each in known if math.isclose(each, value, rel_tol=1e-12)]
    if not close:
        listed = ", ".join(f"{each:g}" for each in known[:12]) + (", ..." if len(known) > 12 else "")
        raise KeyError(f"There is no result for {name} = {value}. The values are {listed}.")
    return value if value in close else close[0]


class Solution(_Distributions):
    """The result of `solve` or `simulate`."""

    slow_states = _Table("Ask for it with slow_states=True.")
    sensitivities = _Table("Ask for it with sensitivity=[...].")
    moment_sensitivities = _Table("Ask for it with sensitivity=[...].")
    information = _Table("Ask for it with sensitivity=[...].")

    def at(self, time: float) -> dict[str, Distribution]:
        """Each species' distribution at one of the output times."""
        return self._at({"time": time})

    def plot(self, species: str | None = None, ax: Any = None) -> Figure:
        """One species' distribution at up to five of the times; by default the widest."""
        name = self._plotted(species)
        times = list(self.moments["time"].unique())

        # The spike at time 0 would flatten the other curves.
        shown = _plots.few([time for time in times if time > 0] or times)
        return _plots.distributions({f"t = {time:g}": self.at(time)[name] for time in shown}, self._label(name), ax)


class Sweep(_Distributions):
    """The result of `sweep`. Its tables have the varied parameters as leading columns."""

    points = _Table()

    def at(self, time: float, /, **point: float) -> dict[str, Distribution]:
        """Each species' distribution at one time and point, as in `at(20, k=2)`."""
        if set(point) != set(self.summary["parameters"]):
            raise TypeError(f"Give a value for each of {', '.join(self.summary['parameters'])}, and no other.")
        return self._at({"time": time, **point})

    def plot(self, species: str | None = None, ax: Any = None) -> Figure:
        """One species' mean at the last time against the parameter, or as a heat map over two."""
        if self.moments.empty:
            raise ValueError("No point has an answer; `points` says why.")
        name = self._plotted(species)
        rows = self.moments[(self.moments["species"] == name) & (self.moments["time"] == self.moments["time"].max())]
        return _plots.sweep(rows, self.summary["parameters"], self._label(name), ax)


class Passage(Result):
    """The result of `passage`. A figure that is not known is NaN."""

    passage = _Table()

    @property
    def reach_probability(self) -> float:
        """The probability that the condition ever holds."""
        return self._figure("reachProbability")

    @property
    def mean(self) -> float:
        """The mean time, among the paths that get there."""
        return self._figure("meanTime")

    @property
    def sd(self) -> float:
        """The standard deviation of that time."""
        return self._figure("sdTime")

    def plot(self, ax: Any = None) -> Figure:
        """The probability that the condition has held, against time."""
        return _plots.passage(self.passage, self.summary["condition"], ax)

    def _figure(self, key: str) -> float:
        return math.nan if self.summary[key] is None else float(self.summary[key])


class Fit(Result):
    """The result of `fit`."""

    parameters = _Table()
    fits = _Table()
    profiles = _Table("Ask for it with profile=True.")
    marginals = _Table("Only a single fit has it.")
    histograms = _Table("Only a single fit has it.")

    @property
    def log_likelihood(self) -> float:
        """The natural logarithm, summed over cells and groups."""
        return float(self.summary["logLikelihood"])

    @property
    def estimates(self) -> dict[str, float]:
        """A single fit's estimates by name, which `solve` takes as `set`."""
        if len(self.fits) > 1:
            raise ValueError("There are several fits; their estimates are in `parameters`.")
        return dict(zip(self.parameters["parameter"], self.parameters["estimate"], strict=True))

    def plot(self, species: str | None = None) -> Figure:
        """The fitted distribution over the data at each time. Of several fits, each parameter's estimates."""
        if "histograms" not in self.tables:
            return _plots.estimates(self.parameters)
        measured = self.histograms if species is None else self.histograms[self.histograms["species"] == species]
        if measured.empty:
            raise KeyError(f"{species!r} is not observed: {', '.join(self.histograms['species'].unique())}.")
        return _plots.fit(measured, self.marginals)
