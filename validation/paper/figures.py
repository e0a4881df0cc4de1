"""One figure per simulation: our estimates as points with error bars, the published as lines."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

AXES = {
    "groups": ("groups", "log"),
    "mu_slope": ("signal strength β̄", "linear"),
    "prob_one_sided": ("share κ of super-uniform nulls", "linear"),
    "alternatives": ("alternatives", "log"),
}


def draw(rows: pd.DataFrame, path: Path) -> None:
    measures = {"fdr": "FDR", "power": "power"} if rows["power"].any() else {"fdr": "FDR"}
    figure = Figure(figsize=(2.2 + 3.8 * len(measures), 3.4), layout="constrained")
    panels = figure.subplots(1, len(measures), squeeze=False)[0]
    label, scale = AXES[rows["parameter"].iloc[0]]
    for panel, (measure, title) in zip(panels, measures.items(), strict=True):
        for number, (method, curve) in enumerate(rows.sort_values("value").groupby("method")):
            colour, ours = f"C{number}", f"our_{measure}"
            panel.plot(curve["value"], curve[measure], color=colour, linewidth=1)
            panel.errorbar(
                curve["value"],
                curve[ours],
                2 * curve[f"{ours}_se"],
                fmt="o",
                color=colour,
                markersize=3,
                elinewidth=0.7,
                label=method,
            )
        panel.set(xlabel=label, xscale=scale, ylabel=title)
        if scale == "log":
            values = rows["value"].unique()
            panel.set_xticks(values, [f"{value:g}" for value in values])
            panel.set_xticks([], minor=True)
    panels[0].axhline(rows["alpha"].iloc[0], color="black", linestyle=":", linewidth=1)
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside right center", fontsize="small"
    )
    figure.savefig(path, dpi=90)
