"""One species' distribution at one time."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Distribution:
    """A molecule count's distribution. `pmf` holds the probabilities by count, and sums to 1 less what was lost."""

    species: str
    mean: float
    sd: float
    pmf: pd.Series

    def probability(self, count: int) -> float:
        """The probability of exactly `count` molecules."""
        return float(self._known().get(count, 0.0))

    def above(self, count: float) -> float:
        """The probability of more than `count` molecules."""
        return float(self._known()[self.pmf.index > count].sum())

    def below(self, count: float) -> float:
        """The probability of fewer than `count` molecules."""
        return float(self._known()[self.pmf.index < count].sum())

    def quantile(self, level: float) -> int:
        """The smallest count at which the cumulative probability reaches `level`, or else the largest count."""
        if not 0 <= level <= 1:
            raise ValueError(f"A quantile's level lies between 0 and 1, and {level} does not.")
        reached = self.pmf.index[self._known().cumsum() >= level]
        return int(reached[0] if len(reached) > 0 else self.pmf.index[-1])

    def __repr__(self) -> str:
        return f"Distribution of {self.species}: mean {self.mean:.5g}, sd {self.sd:.5g}"

    def _known(self) -> pd.Series:
        if self.pmf.empty:
            raise ValueError(f"Only the mean and sd of {self.species} are known, and not its probabilities.")
        return self.pmf
