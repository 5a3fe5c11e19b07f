"""Compares HME's means at a large system size with the rate equations, on models that the survey loaded.

usage: large_size.py HME SURVEY.tsv [COUNT [SEED [FIRST]]]
Needs python-libsbml, NumPy and SciPy.
"""

import csv
import math
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from rate_equations import RateEquations

END = 10.0
LARGEST_COUNT = 1e8
TOLERANCE = 1e-3
SECONDS = 2
MISSED_TOLERANCE = 3


def compare(hme: str, path: str) -> tuple[str, str]:
    """The outcome for one model, and its details."""
    try:
        equations = RateEquations(path)
        amounts, peaks = equations.solve(END)
        size = LARGEST_COUNT / (float(peaks.max()) or 1)
    except (ArithmeticError, ValueError, NotImplementedError) as failure:
        return "no reference", repr(failure)
    with tempfile.TemporaryDirectory() as folder:
        options = f"--time {END} --system-size {size!r} --reversible all --time-limit {SECONDS}"
        command = [hme, "solve", path, *options.split(), "--threads", "1", "--out", f"{folder}/out"]
        try:
            run = subprocess.run(command, capture_output=True, text=True, timeout=10 * SECONDS, check=False)
        except subprocess.TimeoutExpired:
            return "does not end", ""
        if run.returncode not in (0, MISSED_TOLERANCE):
            return "says that it failed", f"exit {run.returncode}: {run.stderr.splitlines()[-1]}"
        with Path(folder, "out", "moments.csv").open() as table:
            means = {row["species"]: float(row["mean"]) for row in csv.DictReader(table)}
    errors = [
        (abs(means[name] - size * amount) / (size * peak or 1), name, size * peak)
        for name, amount, peak in zip(equations.species, amounts, peaks, strict=True)
    ]
    error, name, peak = max(errors, key=lambda entry: math.inf if math.isnan(entry[0]) else entry[0])
    details = f"{name}: {error:.2g} of its largest count, {peak:.3g}; size {size:.6g}"
    if error <= TOLERANCE:
        return ("agrees, but says that it missed the tolerance" if run.returncode else "agrees"), details
    if run.returncode:
        return "says that it failed", f"exit {run.returncode}: {details}"
    if all(error <= TOLERANCE or error * peak <= 1 for error, _, peak in errors):
        return "differs by under one molecule", details
    warnings = [line for line in run.stderr.splitlines() if line.startswith("warning")]
    return ("differs, with a warning", f"{details}; {warnings[0]}") if warnings else ("differs in silence", details)


def main(hme: str, survey: str, count: str = "100", seed: str = "1", first: str = "0") -> None:
    rows = [line.split("\t") for line in Path(survey).read_text().splitlines()]
    paths = random.Random(int(seed)).sample([row[0] for row in rows if row[1].startswith("loads")], int(count))
    outcomes: Counter[str] = Counter()
    for path in paths[int(first) :]:
        outcome, details = compare(hme, path)
        outcomes[outcome] += 1
        print(Path(path).parent.name, outcome, details, sep="\t", flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    main(*sys.argv[1:])
