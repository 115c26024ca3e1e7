import matplotlib.pyplot as plt
import numpy as np
import pytest

import workbench as wb


@pytest.fixture(scope="module")
def results():
    cases = ["logistic-0.4", "inverted_logistic-0.8"]
    yield wb.study.run({r"$\bad$": "MM"}, scenarios=cases, replicates=5, n=2000, workers=1, progress=False)
    plt.close("all")


def heights(ax):
    return {line.get_label(): line.get_ydata()[0] for line in ax.lines if len(line.get_ydata())}


def test_panels_show_the_median_and_the_true_value(results):
    dependent, independent = wb.plot.box_plots(results, "chi_m")
    dependent.figure.canvas.draw()  # would fail if the model's name were typeset
    median = results.rows.query("truth == 'AD'")["chi_m"].median()
    assert np.isclose(list(heights(dependent).values()), median).any()
    assert heights(dependent)["true value"] == pytest.approx(2 - 2**0.4, abs=1e-4)
    assert heights(independent)["true value"] == pytest.approx(1e-4 ** (2**0.8 - 1))
    assert (dependent.get_yscale(), independent.get_yscale()) == ("linear", "log")


def test_one_scenario_goes_on_the_users_axes(results):
    ax = plt.figure().add_subplot()
    assert wb.plot.box_plots(results, "eta", scenario="inverted_logistic-0.8", ax=ax) is ax
    assert heights(ax)["true value"] == pytest.approx(2**-0.8)
    with pytest.raises(wb.WorkbenchError, match="need as many axes"):
        wb.plot.box_plots(results, ax=ax)
    with pytest.raises(wb.WorkbenchError, match="unknown measure 'chi'"):
        wb.plot.box_plots(results, "chi")
