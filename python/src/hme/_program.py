"""Runs the program, and turns what it writes to standard error into progress, warnings and exceptions."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from ._errors import HmeError, InputError

DONE, BAD_INPUT, ACCURACY_MISSED = 0, 2, 3

# Ctrl-C in a terminal reaches the program too, and a second signal would end it before it has tidied up.
SECONDS_BEFORE_ASKING = 0.5
SECONDS_BEFORE_KILLING = 5


@dataclass
class Ending:
    """What a run that gave results left behind."""

    code: int = DONE
    output: str = ""
    warnings: list[str] = field(default_factory=list)


def locate() -> str:
    """The program that HME_PROGRAM names, or else the one in this package."""
    packaged = Path(__file__).parent / "program" / ("hme.exe" if os.name == "nt" else "hme")
    path = Path(os.environ.get("HME_PROGRAM") or packaged)
    if not path.is_file():
        raise HmeError(f"The program {path} is missing. Install hme with pip, or name the program in HME_PROGRAM.")
    return str(path.absolute())


def run(arguments: list[str], scratch: Path | None = None, progress: bool = True) -> Ending:
    """Messages name the files in `scratch` without that folder, which the user never sees."""
    environment = {**os.environ, "HME_PROGRESS": "lines" if progress else ""}

    # Standard output goes to a file, so that the program never waits on a pipe that nobody reads.
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        try:
            child = subprocess.Popen(
                [locate(), *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.PIPE,
                env=environment,
                errors="replace",
            )
        except OSError as failure:
            raise HmeError(f"The program could not be started: {failure}") from failure
        with child, contextlib.closing(_Messages()) as messages:
            try:
                for line in child.stderr or ():
                    messages.add(line.rstrip("\n").replace(f"{scratch}{os.sep}" if scratch else "", ""))
                child.wait()
            finally:
                _end(child)
        output.seek(0)
        if child.returncode in (DONE, ACCURACY_MISSED):
            return Ending(child.returncode, output.read(), messages.kept["warning"])
    reason = "\n".join(messages.kept["error"]) or f"The program ended with code {child.returncode}."
    raise (InputError if child.returncode == BAD_INPUT else HmeError)(reason)


def _end(child: subprocess.Popen[str]) -> None:
    """Leaves no process behind, whatever ended the wait for it."""
    try:
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(SECONDS_BEFORE_ASKING)
        child.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(SECONDS_BEFORE_KILLING)
    finally:
        child.kill()
        child.wait()


class _Messages:
    """Keeps warnings and errors, and shows the rest. A message is `kind: text`, and its further lines are indented."""

    def __init__(self) -> None:
        self.kept: dict[str, list[str]] = {"warning": [], "error": []}
        self._kind = ""
        self._progress_width = 0

    def add(self, line: str) -> None:
        is_continued = line.startswith("  ")
        if not is_continued:
            self._kind, _, text = line.partition(": ")
        if self._kind == "progress":
            self._show_progress(text)
        elif self._kind not in self.kept:
            self.close()
            print(line, file=sys.stderr)
        elif is_continued:
            self.kept[self._kind][-1] += "\n" + line[2:]
        else:
            self.kept[self._kind].append(text)

    def close(self) -> None:
        """Clears the line of progress."""
        if self._progress_width > 0:
            print("\r" + " " * self._progress_width, end="\r", file=sys.stderr, flush=True)
        self._progress_width = 0

    def _show_progress(self, text: str) -> None:
        print("\r" + text.ljust(self._progress_width), end="", file=sys.stderr, flush=True)
        self._progress_width = max(self._progress_width, len(text))
