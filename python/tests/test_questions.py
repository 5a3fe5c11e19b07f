import math

import pandas as pd
import pytest

import hme


def test_the_time_of_the_third_birth_has_erlangs_distribution(birth_death):
    result = hme.passage(birth_death, "X >= 3", time=[1, 2], set={"k": 2, "g": 0})
    assert (result.reach_probability, result.mean, result.sd) == pytest.approx((1, 1.5, math.sqrt(3) / 2))
    assert result.passage["probability"][0] == pytest.approx(1 - 5 * math.exp(-2))
    assert list(result.plot().axes[0].lines[0].get_ydata()) == list(result.passage["probability"])


def test_a_sweep_over_a_grid(birth_death):
    result = hme.sweep(birth_death, time=math.inf, vary={"k": [1, 2, 4], "g": "0.1:10:x10"})
    assert list(result.points["status"]) == ["ok"] * 9
    assert result.at(math.inf, k=4, g=0.1)["X"].mean == pytest.approx(40)
    assert result.plot().axes[0].collections[0].get_array().max() == pytest.approx(40)


def test_a_sweep_over_a_frame_warns_of_the_point_that_fails(birth_death):
    with pytest.warns(hme.HmeWarning) as caught:
        result = hme.sweep(birth_death, time=1, table=pd.DataFrame({"g": [1, -1, 2]}))
    assert "At g = -1" in str(caught[0].message)
    assert caught[-1].category is hme.AccuracyWarning
    assert list(result.points["status"]) == ["ok", "failed", "ok"]
    assert list(result.plot().axes[0].lines[0].get_xdata()) == [1, 2]


def test_sensitivities_of_a_poisson_count(birth_death):
    result = hme.solve(birth_death, time=math.inf, sensitivity=["k", "g"], tolerance=1e-6)
    assert list(result.moment_sensitivities["mean"]) == pytest.approx([1, -10], rel=1e-4)
    assert list(result.information["information"]) == pytest.approx([0.1, -1, -1, 10], rel=1e-4)


def test_the_rate_of_a_poisson_count_is_estimated_by_its_mean(birth_death):
    cells = pd.DataFrame({"mRNA": [2, 4, None, 3, 7]})
    result = hme.fit(birth_death, cells, free={"k": (0.01, 100)}, time=math.inf, observe={"mRNA": "X"}, profile=True)
    assert result.estimates == pytest.approx({"k": 4}, abs=0.01)
    assert result.log_likelihood == pytest.approx(-16 + 16 * math.log(4) - math.log(2 * 24 * 6 * 5040))
    assert result.parameters["lower"][0] < 4 < result.parameters["upper"][0]
    (ax,) = result.plot().axes
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["4 cells", "model"]
    assert hme.solve(birth_death, math.inf, set=result.estimates).at(math.inf)["X"].mean == pytest.approx(4, abs=0.01)


def test_a_condition_gives_each_cell_its_value(birth_death):
    cells = pd.DataFrame({"drug": [1, 1, 2, 2], "X": [7, 9, 3, 5]})
    result = hme.fit(birth_death, cells, free=["k"], time=math.inf, condition={"drug": "g"})
    assert result.estimates["k"] == pytest.approx(8, abs=0.02)
    assert [ax.get_title() for ax in result.plot().axes] == ["g = 1, time = inf", "g = 2, time = inf"]


def test_a_matrix_has_its_genes_in_the_index(birth_death):
    matrix = pd.DataFrame([[1, 3], [8, 10], [4, 6]], index=["007", "NA", "=x"], columns=["cell1", "cell2"])
    result = hme.fit(birth_death, matrix, free=["k"], time=math.inf, each_row="X")
    estimates = dict(zip(result.parameters["group"], result.parameters["estimate"], strict=True))
    assert estimates == pytest.approx({"007": 2, "NA": 9, "=x": 5}, abs=0.02)
    assert [label.get_text() for label in result.plot().axes[0].get_xticklabels()] == ["007", "=x", "NA"]
