"""Draws results with matplotlib, which is loaded at the first plot."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from ._distribution import Distribution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_CURVES = 5
MOST_BARS = 12
MOST_PANELS = 48
PANELS_ACROSS = 3

# The probability that a plot leaves out at each end.
TAIL = 2e-4

# Values spread over more than this ratio get a logarithmic axis.
WIDEST_LINEAR = 50


def few(times: Sequence[float]) -> list[float]:
    """Evenly spread times up to the last."""
    shown = min(MOST_CURVES, len(times))
    return [times[(i + 1) * len(times) // shown - 1] for i in range(shown)]


def distributions(curves: Mapping[str, Distribution], species: str, ax: Any) -> Figure:
    low = min(each.quantile(TAIL * each.pmf.sum()) for each in curves.values())
    high = max(each.quantile((1 - TAIL) * min(1, each.pmf.sum())) for each in curves.values())
    ax = ax or _panels(1)[0]
    for place, (label, each) in enumerate(curves.items()):
        pmf = each.pmf.loc[low:high]
        if high - low < MOST_BARS:
            width = 0.8 / len(curves)
            ax.bar(pmf.index - 0.4 + (place + 0.5) * width, pmf.to_numpy(), width, label=label)
        else:
            # A count without a row has probability 0, so a line must not pass over it.
            pmf = pmf.reindex(pmf.index.union(pmf.index - 1).union(pmf.index + 1), fill_value=0.0).loc[low:high]
            ax.plot(pmf.index.to_numpy(), pmf.to_numpy(), label=label)
    _label_counts(ax, species)
    ax.legend(frameon=False)
    return _finished(ax)


def sweep(moments: pd.DataFrame, parameters: list[str], species: str, ax: Any) -> Figure:
    ax = ax or _panels(1)[0]
    rows = moments.drop_duplicates(parameters).sort_values(parameters)
    across, mean, sd = (rows[column].to_numpy() for column in (parameters[0], "mean", "sd"))
    ax.set(xlabel=_plain(parameters[0]), xscale=_scale(across), ylabel=f"{_plain(species)} (molecules)")
    if len(parameters) == 1:
        ax.fill_between(across, (mean - sd).clip(min(0, mean.min())), mean + sd, alpha=0.25, label="mean ± sd")
        ax.plot(across, mean, marker=".", label="mean")
        ax.legend(frameon=False)
    elif len(parameters) == 2:
        up = rows[parameters[1]].to_numpy()
        ax.set(ylabel=_plain(parameters[1]), yscale=_scale(up))
        grid = rows.pivot(index=parameters[1], columns=parameters[0], values="mean")
        if min(grid.shape) > 1 and 2 * len(rows) > grid.size:
            cells = ax.pcolormesh(_edges(grid.columns.to_numpy()), _edges(grid.index.to_numpy()), grid.to_numpy())
        else:
            cells = ax.scatter(across, up, c=mean)
        ax.figure.colorbar(cells, ax=ax, label=f"mean of {_plain(species)}")
    else:
        ax.scatter(across, mean)
    return _finished(ax)


def passage(table: pd.DataFrame, condition: str, ax: Any) -> Figure:
    ax = ax or _panels(1)[0]
    ax.plot(table["time"].to_numpy(), table["probability"].to_numpy(), "o" if len(table) < MOST_BARS else "-")
    ax.set(xlabel="time", ylabel=f"probability that {_plain(condition)} has held", ylim=(0, None))
    return _finished(ax)


def fit(histograms: pd.DataFrame, marginals: pd.DataFrame) -> Figure:
    """A panel for each condition, time and species."""
    keys = list(histograms.columns[: histograms.columns.get_loc("count")])
    samples = list(histograms.groupby(keys, sort=False))[:MOST_PANELS]
    fitted = marginals.groupby(keys)
    panels = _panels(len(samples))
    for ax, (key, measured) in zip(panels, samples, strict=True):
        cells = measured["cells"].sum()
        model = fitted.get_group(key)
        counts = measured["count"]

        # The model is averaged over the data's bins, so that a spike is as high in both.
        width = 1 + int((counts.max() - counts.min()) // min(60, max(20, 2 * math.sqrt(cells))))
        first = max(min(0, counts.min()), counts.min() - 3 * width)
        edges = [count - 0.5 for count in range(first, counts.max() + 3 * width, width)]
        ax.hist(counts, edges, weights=measured["cells"] / cells / width, alpha=0.5, label=f"{cells:,} cells")
        ax.hist(model["count"], edges, weights=model["probability"] / width, histtype="step", lw=1.5, label="model")
        ax.set_title(_plain(", ".join(f"{name} = {value:g}" for name, value in zip(keys[:-1], key, strict=False))))
        _label_counts(ax, key[-1])
        ax.legend(frameon=False)
    return _finished(panels[0])


def estimates(parameters: pd.DataFrame) -> Figure:
    """A panel for each parameter, with the groups whose data determine it in ascending order."""
    if parameters.empty:
        raise ValueError("No parameter was estimated.")
    by_name = parameters.groupby("parameter", sort=False)
    panels = _panels(by_name.ngroups)
    for ax, (name, every) in zip(panels, by_name, strict=True):
        rows = every[every["note"] == ""].sort_values("estimate")
        places = range(len(rows))
        ax.vlines(places, rows["lower"].to_numpy(), rows["upper"].to_numpy(), alpha=0.4)
        ax.plot(places, rows["estimate"].to_numpy(), ".")
        ax.set(ylabel=_plain(name), yscale="log", xlabel=f"determined in {len(rows)} of {len(every)} groups")
        if len(rows) <= MOST_BARS:
            ax.set_xticks(places, [_plain(group) for group in rows["group"]], rotation=45, ha="right")
    return _finished(panels[0])


def _panels(count: int) -> list[Any]:
    import matplotlib.pyplot as plt

    across = min(count, PANELS_ACROSS)
    down = math.ceil(count / across)
    figure = plt.figure(figsize=(6, 4) if count == 1 else (3.8 * across, 3.1 * down), layout="constrained")
    return [figure.add_subplot(down, across, place + 1) for place in range(count)]


def _finished(ax: Any) -> Figure:
    """The figure. A notebook shows it when the cell ends, and would show it a second time as the cell's value."""
    if "matplotlib_inline.backend_inline" in sys.modules and "inline" in sys.modules["matplotlib"].get_backend():
        ax.figure._ipython_display_ = lambda: None
    return ax.figure


def _label_counts(ax: Any, species: str) -> None:
    ax.set(xlabel=f"{_plain(species)} (molecules)", ylabel="probability", ylim=(0, None))
    ax.locator_params(axis="x", integer=True)


def _plain(text: str) -> str:
    """Keeps matplotlib from reading a name as mathematics."""
    return text.replace("$", r"\$")


def _scale(values: Any) -> str:
    return "log" if values.min() > 0 and values.max() > WIDEST_LINEAR * values.min() else "linear"


def _edges(values: Any) -> list[float]:
    """The edges of cells around ascending values, halfway between them on their axis."""
    is_logarithmic = _scale(values) == "log"
    places = [math.log(value) if is_logarithmic else value for value in values]
    padded = [2 * places[0] - places[1], *places, 2 * places[-1] - places[-2]]
    edges = [(padded[i] + padded[i + 1]) / 2 for i in range(len(padded) - 1)]
    return [math.exp(edge) if is_logarithmic else edge for edge in edges]
