"""The `hme` command of a Python installation: it hands over to the program."""

import os
import signal
import subprocess
import sys

from ._program import locate


def main() -> None:
    command = [locate(), *sys.argv[1:]]
    if os.name == "posix":
        os.execv(command[0], command)

    # Windows cannot replace a process. The console sends Ctrl-C to the program too.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
