"""Compares HME's means at large counts with the deterministic cases of the SBML Test Suite.

usage: semantic_suite.py HME SEMANTIC_FOLDER [FIRST [LAST]]
"""

import csv
import math
import resource
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

LARGEST_COUNT = 1e10
TOLERANCE = 1e-3
CPU_SECONDS = 10
LEVELS = ("l3v2", "l3v1", "l2v4")
BAD_INPUT = 2


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def expected_amounts(case: Path, model: Path) -> tuple[list[float], dict[str, list[float]]]:
    """The times, and the amounts of the species whose results can be turned into amounts."""
    lines = (case / f"{case.name}-settings.txt").read_text().splitlines()
    settings = dict(line.split(":", 1) for line in lines if ":" in line)
    with (case / f"{case.name}-results.csv").open() as table:
        header, *rows = (row for row in csv.reader(table) if row)
    columns = {name.strip(): [float(row[k]) for row in rows] for k, name in enumerate(header)}
    tree = ElementTree.parse(model)
    assigned = {element.get("variable") or element.get("symbol") for element in tree.iter()}
    sizes = {c.get("id"): c.get("size") for c in tree.findall(".//{*}compartment") if c.get("id") not in assigned}
    amounts = {}
    for species in tree.findall(".//{*}listOfSpecies/{*}species"):
        name, home = species.get("id", ""), species.get("compartment", "")
        if name in columns and name in names(settings["amount"]):
            amounts[name] = columns[name]
        elif name in columns and (home in columns or sizes.get(home)):
            size = columns.get(home) or [float(sizes[home] or 1)] * len(rows)
            amounts[name] = [value * volume for value, volume in zip(columns[name], size, strict=True)]
    return columns.get("time") or columns.get("Time") or [], amounts


def limit_cpu() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def compare(hme: str, case: Path) -> tuple[str, str]:
    """The outcome for one case, and its details."""
    model = next((path for level in LEVELS if (path := case / f"{case.name}-sbml-{level}.xml").exists()), None)
    times, amounts = expected_amounts(case, model) if model else ([], {})
    peaks = {name: max(map(abs, values)) for name, values in amounts.items()}
    if not times or not peaks or not all(map(math.isfinite, peaks.values())):
        return "no amounts to compare", ""
    size = float(f"{1.5 * LARGEST_COUNT / (max(peaks.values()) or 1):.0e}")
    chosen = sorted({len(times) // 4, len(times) - 1} - {0})
    with tempfile.TemporaryDirectory() as folder:
        options = f"--time {','.join(repr(times[k]) for k in chosen)} --system-size {size!r} --slow none --order 2"
        command = [hme, "solve", str(model), *options.split(), "--threads", "1", "--out", f"{folder}/out"]
        run = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit_cpu, check=False)
        if run.returncode < 0 and -run.returncode in (signal.SIGKILL, signal.SIGXCPU):
            return "too slow", ""
        if run.returncode:
            return "refused" if run.returncode == BAD_INPUT else "says that it failed", run.stderr.splitlines()[-1]
        with Path(folder, "out", "moments.csv").open() as table:
            rows = [row for row in csv.DictReader(table) if row["species"] in amounts]
    errors = [(0.0, "")]
    for row in rows:
        name = row["species"]
        k = min(chosen, key=lambda k: abs(times[k] - float(row["time"])))
        error = abs(float(row["mean"]) / size - amounts[name][k]) / (peaks[name] or 1)
        errors.append((math.inf if math.isnan(error) else error, name))
    error, name = max(errors)
    if not rows:
        return "no amounts to compare", ""
    if error <= TOLERANCE:
        return "right", ""
    warnings = [line for line in run.stderr.splitlines() if line.startswith("warning")]
    return "differs, with a warning" if warnings else "differs in silence", f"{name}: {error:.2g} {warnings[:1]}"


def main(hme: str, folder: str, first: str = "1", last: str = "99999") -> None:
    outcomes: Counter[str] = Counter()
    for case in sorted(Path(folder).iterdir()):
        if case.name.isdigit() and int(first) <= int(case.name) <= int(last):
            outcome, details = compare(hme, case)
            outcomes[outcome] += 1
            print(case.name, outcome, details, sep="\t", flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    main(*sys.argv[1:])
