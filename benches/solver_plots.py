"""Draw the plans that `pavecast solve` finds for the published examples, as docs/solver-examples.svg."""

import json

import matplotlib.pyplot as plt
import numpy as np
from common import ROOT, pavecast

COLOURS = ("#0072b2", "#e69f00", "#009e73")

if __name__ == "__main__":
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "pavecast", "font.size": 9})
    figure, axes = plt.subplots(6, 2, figsize=(9, 10), sharex=True, sharey=True, layout="constrained")
    problems = sorted((ROOT / "fixtures" / "problems").glob("*.json"), key=lambda path: path.stem)
    for panel, problem in zip(axes.flat, problems, strict=True):
        plan = json.loads(pavecast("solve", problem).stdout)
        y = np.array(plan["y"])
        width = 0.8 / y.shape[1]
        for link, work in enumerate(y.T):
            periods = np.arange(1, len(work) + 1) - 0.4 + (link + 0.5) * width
            panel.vlines(periods, 0, work, color=COLOURS[link], linewidth=11 * width, label=f"link {link + 1}")
        panel.set_title(f"{problem.stem}: {plan['objective']:,.0f}", loc="left")
        panel.set(xticks=[1, 5, 10, 15, 20, 25], ylim=(0, 105))
        panel.spines[["top", "right"]].set_visible(False)
    figure.legend(*panel.get_legend_handles_labels(), loc="outside upper right", ncols=3, frameon=False)
    figure.supxlabel("period")
    figure.supylabel("intensity of work, y")
    figure.savefig(ROOT / "docs" / "solver-examples.svg", metadata={"Date": None})
