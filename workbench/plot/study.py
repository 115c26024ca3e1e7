"""The box plots of the simulation study (section 5.2 and the supplement)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from workbench.errors import WorkbenchError
from workbench.study.results import Results

LABELS = {"alpha": "α", "eta": "η", "chi_m": "χ(0.9999)", "p_lr": "P(X > 8, Y < 7)"}
_TRUE_COLOUR = "#d55e00"


def _panel(ax: Axes, results: Results, measure: str, scenario: str, models: list[str]) -> None:
    rows = results.rows[results.rows["scenario"] == scenario]
    values = [rows.loc[rows["model"] == model, measure].dropna().to_numpy() for model in models]
    known = results.scenarios.get(scenario)
    truth = None if known is None else known.true_values().get(measure)
    everything = np.concatenate(values)
    if measure == "chi_m" and everything.size and everything.min() > 0 and np.median(everything) < 0.02:
        ax.set_yscale("log")
    elif measure == "p_lr":
        ax.ticklabel_format(axis="y", style="sci", scilimits=(0, 0), useMathText=True)
    ink = ax.xaxis.label.get_color()
    line = {"color": ink, "linewidth": 0.9}
    ax.boxplot(
        values,
        widths=0.6,
        boxprops=line,
        whiskerprops=line,
        capprops=line,
        medianprops={"color": "#0072b2", "linewidth": 2},
        flierprops={"marker": ".", "markersize": 3, "alpha": 0.4, "markeredgecolor": ink},
    )
    if truth is not None:
        ax.axhline(truth, color=_TRUE_COLOUR, linestyle="--", linewidth=1.2, label="true value")
    places = range(1, len(models) + 1)
    ax.set_xticks(places, models, rotation=50, ha="right", rotation_mode="anchor", size=8, parse_math=False)
    ax.tick_params(axis="y", labelsize=8)
    ax.yaxis.get_offset_text().set_fontsize(8)
    ax.set_title(f"{scenario} ({rows['truth'].iloc[0]})", size=9, y=1, pad=15, parse_math=False)


def box_plots(
    results: Results, measure: str = "chi_m", *, scenario: str | None = None, ax: Any = None
) -> Any:
    """Box plots of a study's estimates: "alpha", "eta", "chi_m" or "p_lr". A dashed line is the true value.

    There is a panel for each scenario, or for ``scenario`` alone, and the axes are returned: an array
    for several, the one Axes for one. ``ax`` takes the same.
    """
    if not isinstance(results, Results):
        raise WorkbenchError(f"expected a study but got {type(results).__name__}; use wb.study.run or load")
    if measure not in LABELS:
        raise WorkbenchError(f"unknown measure {measure!r}; choose one of {', '.join(LABELS)}")
    names = list(results.rows["scenario"].unique())
    if scenario is not None and scenario not in names:
        raise WorkbenchError(f"the study has no scenario {scenario!r}; choose one of {', '.join(names)}")
    names = names if scenario is None else [scenario]
    models = list(results.rows.dropna(subset=measure)["model"].unique())
    if not models:
        raise WorkbenchError(
            f"no fit in this study has an estimate of {measure}; see the error and note columns"
        )
    columns = min(len(names), 5 if len(names) > 4 else 4)
    if ax is None:
        import matplotlib.pyplot as plt

        rows = -(-len(names) // columns)
        size = (columns * max(2.6, 0.8 + 0.22 * len(models)), 0.4 + 2.9 * rows)
        figure = plt.figure(figsize=size, layout="constrained")
        ax = [figure.add_subplot(rows, columns, place + 1) for place in range(len(names))]
    else:
        figure = None
    axes = np.ravel(ax)
    if len(axes) != len(names):
        raise WorkbenchError(f"{len(names)} scenarios need as many axes, not {len(axes)}; or give scenario=")
    for panel, name in zip(axes, names, strict=True):
        _panel(panel, results, measure, name, models)
    for panel in axes[::columns]:
        panel.set_ylabel(LABELS[measure])
    lines = [line for panel in axes for line in panel.get_legend_handles_labels()[0]]
    if figure is not None and lines:
        figure.legend(handles=lines[:1], loc="outside upper right", frameon=False, fontsize=8)
    return axes if len(axes) > 1 else axes[0]
