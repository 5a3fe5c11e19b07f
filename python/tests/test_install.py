"""Installs the package as users do. The environments take only pandas and matplotlib from this Python."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif("HME_WHEELS" not in os.environ, reason="needs a wheel in the folder HME_WHEELS")


@pytest.fixture
def scripts(tmp_path):
    """The folder of commands in a fresh virtual environment."""
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "venv"], check=True)
    return tmp_path / "venv/bin"


def without_dotnet(scripts):
    kept = {name: value for name, value in os.environ.items() if not re.match("HME_|DOTNET_|PYTHON", name)}
    return {**kept, "PATH": str(scripts), "MPLBACKEND": "Agg"}


def run_the_readme(repository, scripts, folder):
    blocks = re.findall(r"^```python\n(.*?)^```", (repository / "README.md").read_text(), re.MULTILINE | re.DOTALL)
    for command in (["python", "-c", "".join(blocks)], ["hme", "solve", "models/gene.ant", "--time", "1"]):
        subprocess.run(command, cwd=folder, env=without_dotnet(scripts), check=True)
    assert {"protein.png", "fit.png", "results"} <= {path.name for path in folder.iterdir()}


def test_the_wheel_is_for_one_platform_and_needs_no_dotnet(repository, scripts, tmp_path):
    (wheel,) = Path(os.environ["HME_WHEELS"]).glob("hme-*.whl")
    assert not wheel.stem.endswith("-any")
    subprocess.run(["pip", "install", wheel], env=without_dotnet(scripts), check=True)
    run_the_readme(repository, scripts, tmp_path)


def test_a_git_url_builds_the_program(repository, scripts, tmp_path):
    if not (repository / ".git").exists():
        pytest.skip("needs a git checkout")
    subprocess.run([scripts / "pip", "install", f"git+{repository.as_uri()}#subdirectory=python"], check=True)
    run_the_readme(repository, scripts, tmp_path)


def test_a_build_without_the_sdk_says_that_it_is_missing(repository, scripts):
    command = ["pip", "install", repository / "python"]
    done = subprocess.run(command, env=without_dotnet(scripts), capture_output=True, text=True)
    assert done.returncode != 0
    assert "The .NET 10 SDK is missing" in done.stderr
