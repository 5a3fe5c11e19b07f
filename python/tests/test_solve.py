import html
import math

import pandas as pd
import pytest

import hme


def poisson(count, mean):
    return math.exp(-mean) * mean**count / math.factorial(count)


@pytest.fixture(scope="module")
def result(birth_death):
    return hme.solve(birth_death, time=[0.1 * 3, math.inf], tolerance=1e-6, set={"k": 4})


def test_a_distribution_answers_as_the_closed_form_does(result):
    limit = result.at(math.inf)["X"]
    assert (limit.mean, limit.sd) == pytest.approx((4, 2))
    assert limit.pmf[3] == limit.probability(3) == pytest.approx(poisson(3, 4))
    assert limit.below(2) == pytest.approx(poisson(0, 4) + poisson(1, 4))
    assert limit.above(1) == pytest.approx(1 - poisson(0, 4) - poisson(1, 4))
    assert limit.quantile(0.5) == 4
    assert result.at(0.3)["X"].mean == pytest.approx(4 * (1 - math.exp(-0.3)))


def test_the_tables_are_frames(result):
    assert list(result.marginals.columns) == ["time", "species", "count", "probability"]
    assert list(result.moments["time"]) == [0.1 * 3, math.inf]
    assert result.status == "ok"
    with pytest.raises(AttributeError, match="joint="):
        _ = result.joint


def test_a_time_or_species_that_was_not_solved_is_told_what_was(result):
    with pytest.raises(KeyError, match=r"0\.3, inf"):
        result.at(7)
    with pytest.raises(KeyError, match="species: X"):
        result.at(0.3)["Y"]


def test_the_plot_has_a_curve_for_each_time(result):
    (ax,) = result.plot("X").axes
    assert [line.get_label() for line in ax.lines] == ["t = 0.3", "t = inf"]
    assert dict(ax.lines[1].get_xydata())[3] == pytest.approx(poisson(3, 4))


def test_a_notebook_gets_the_report_and_a_terminal_the_summary(result):
    assert "<title>Distribution of X</title>" in html.unescape(result._repr_html_())
    assert result._repr_html_().count("<") == 2
    assert "ok: The probabilities are right" in repr(result)
    assert "report.html" not in repr(result)


def test_a_model_is_a_path_or_text_or_an_object_with_sbml(repository):
    path = repository / "examples/binding.xml"

    class Simulator:
        def getSBML(self):
            return path.read_text()

    first, *others = (
        hme.solve(model, time=0.5, volume="1fL") for model in (path, str(path), "\n" + path.read_text(), Simulator())
    )
    assert all(first.marginals.equals(other.marginals) for other in others)
    assert first.at(0.5)["complex"].mean == first.at(0.5)["s3"].mean > 0


def test_the_species_asked_for_lead(repository):
    result = hme.solve(repository / "examples/telegraph.ant", time=1, species=["Gon", "M"], joint=("Gon", "M"))
    assert result.plot().axes[0].get_xlabel() == "Gon (molecules)"
    assert result.joint["probability"].sum() == pytest.approx(1)


def test_a_start_is_a_frame_and_na_is_a_name():
    start = pd.DataFrame({"NA": [10, 20], "probability": [0.5, 0.5]})
    result = hme.solve("NA => ; NA\nNA = 0", time=1, start=start)
    assert result.at(1)["NA"].mean == pytest.approx(15 / math.e, rel=1e-4)


def test_out_keeps_files_that_open_again_and_no_shell_reads_its_name(birth_death, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "-a b; $(touch c) é"
    result = hme.solve(birth_death, time=1, out=name)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert hme.Solution(name).moments.equals(result.moments)


def test_paths_follow_their_seed(birth_death):
    first, again, other = (hme.simulate(birth_death, time=1, runs=4000, seed=seed) for seed in (1, 1, 2))
    assert first.marginals.equals(again.marginals)
    assert not first.marginals.equals(other.marginals)
    assert first.at(1)["X"].mean == pytest.approx(10 * (1 - 1 / math.e), abs=0.2)


def test_check_lists_the_model(birth_death):
    assert "3*X" in hme.check(birth_death, set={"g": 3})
