"""Publishes the program into the package, which makes the wheel one for this platform and any Python 3."""

import platform
import shutil
import subprocess
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup
from setuptools.command.build_py import build_py

REPOSITORY = Path(__file__).resolve().parent.parent
PROJECT = REPOSITORY / "src" / "Hme.Cluster"


def find_sdk() -> str:
    """The dotnet command, if it has an SDK that global.json accepts."""
    dotnet = shutil.which("dotnet")
    if dotnet is None or subprocess.run([dotnet, "--version"], cwd=REPOSITORY, capture_output=True).returncode != 0:
        raise SystemExit(
            "The .NET 10 SDK is missing, and building hme from its source needs it. "
            "Install the SDK so that `dotnet` is on the path, or install a wheel of hme, which needs no .NET."
        )
    return dotnet


class BuildWithProgram(build_py):  # type: ignore[misc]
    def run(self) -> None:
        dotnet = find_sdk()
        package = Path(self.build_lib, "hme").resolve()
        shutil.rmtree(package, ignore_errors=True)
        super().run()

        # A build server would outlive the build and hold pip's pipes open.
        options = ["--disable-build-servers", "-p:RunAnalyzers=false", "-p:DebugType=none", "-p:Native=all"]
        publish = [dotnet, "publish", str(PROJECT), "-c", "Release", "-o", str(package / "program"), *options]
        subprocess.run(publish, cwd=REPOSITORY, check=True)


if not PROJECT.is_dir():
    raise SystemExit(
        "hme is built inside its repository: run `pip wheel ./python` or `python -m build --wheel python`."
    )

setup(
    version=ElementTree.parse(REPOSITORY / "Directory.Build.props").findtext(".//Version"),
    cmdclass={"build_py": BuildWithProgram},
    # The program is for one processor, even where Python is for two.
    options={"bdist_wheel": {"plat_name": sysconfig.get_platform().replace("universal2", platform.machine())}},
)
