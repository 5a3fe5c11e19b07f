import os
import warnings
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import hme

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session", autouse=True)
def program(repository):
    """Without HME_PROGRAM, the tests run what `dotnet build -c Release` made."""
    os.environ.setdefault("HME_PROGRAM", str(repository / "src/Hme.Cluster/bin/Release/net10.0/hme"))


@pytest.fixture(autouse=True)
def fail_on_warnings():
    warnings.simplefilter("error", hme.HmeWarning)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def birth_death():
    """X is Poisson, with the mean k/g (1 − e^−gt)."""
    return "=> X; k\nX => ; g*X\nX = 0; k = 10; g = 1\n"
