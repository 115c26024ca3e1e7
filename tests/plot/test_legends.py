import matplotlib.pyplot as plt
import pytest

import workbench as wb


@pytest.mark.parametrize("layout", ["its own", None, "constrained"])
def test_a_legend_is_below_the_axes_and_inside_the_figure(layout):
    gauges = [wb.catalog["gaussian"].at(rho=rho / 10) for rho in range(1, 7)]
    ax = None if layout == "its own" else plt.subplots(layout=layout)[1]
    ax = wb.plot.angular_dependence(gauges, ax=ax)
    ax.figure.draw_without_rendering()
    legend, page = ax.get_legend().get_window_extent(), ax.figure.bbox
    assert 0 <= legend.y0 < legend.y1 <= ax.xaxis.label.get_window_extent().y0
    assert 0 <= legend.x0 < legend.x1 <= page.x1
    plt.close(ax.figure)
