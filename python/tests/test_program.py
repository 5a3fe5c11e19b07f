import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import hme


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"set": {"kk": 1}}, "'kk'"),
        ({"tolerence": 1e-3}, "--tolerance"),
        ({"species": []}, "--species"),
        ({"start": "absent.csv"}, "absent.csv"),
    ],
)
def test_bad_input_raises_the_programs_message(birth_death, options, cause):
    with pytest.raises(hme.InputError, match=cause):
        hme.solve(birth_death, time=1, **options)


def test_a_message_about_a_frame_names_no_temporary_folder(birth_death):
    with pytest.raises(hme.InputError, match=r"^data\.csv: Line 3: .*normalised"):
        hme.fit(birth_death, pd.DataFrame({"X": [1, 2.5]}), time=1)


def test_a_value_of_another_kind_is_a_type_error(birth_death):
    with pytest.raises(TypeError, match="getSBML"):
        hme.solve(3, time=1)
    with pytest.raises(TypeError, match="DataFrame"):
        hme.fit(birth_death, [1, 2], time=1)


def test_a_missing_program_is_named(birth_death, monkeypatch):
    monkeypatch.setenv("HME_PROGRAM", "absent")
    with pytest.raises(hme.HmeError, match="absent is missing"):
        hme.check(birth_death)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(hme.HmeWarning, match="blocked") as caught:
        hme.solve("X => ; 5\nX = 2", time=1)
    assert caught[0].filename == __file__


@pytest.mark.skipif(sys.platform != "linux", reason="finds the child in /proc")
@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["a notebook's interrupt", "a terminal's Ctrl-C"])
def test_progress_shows_and_an_interrupt_ends_the_program(birth_death, repository, tmp_path, send):
    script = (
        "import hme, signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "hme.simulate(sys.argv[1], time=1e3, runs=1e9, threads=1, time_limit=120)"
    )
    environment = {**os.environ, "PYTHONPATH": str(repository / "python/src"), "TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-c", script, birth_death], stderr=subprocess.PIPE, env=environment, start_new_session=True
    ) as python:
        said = b""
        while b"% after" not in said:
            more = python.stderr.read1()
            assert more, said
            said += more
        (child,) = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().split()
        send(python.pid, signal.SIGINT)
        assert b"KeyboardInterrupt" in python.communicate(timeout=60)[1]
    assert not Path("/proc", child).exists()
    assert not list(tmp_path.glob("hme-*"))
