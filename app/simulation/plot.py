"""Regret against round."""

import math
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from app.simulation.experiment import Result

# Colour, dashes and marker, so that a grey print still tells the lines apart.
_STYLES = {
    "known": ("#5b21b6", "-", "o"),
    "learned": ("#7c3aed", "--", "s"),
    "learned_any": ("#0284c7", "-.", "D"),
    "prior": ("#be185d", "-.", "P"),
    "rank": ("#0f766e", ":", "^"),
    "rank_relative": ("#15803d", "--", "*"),
    "ccm": ("#c2410c", "-", "v"),
    "mean": ("#a16207", "-", "x"),
    "rand": ("#6b7280", "-", "+"),
}


def draw(result: Result, title: str, path: Path) -> None:
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, (mean, stderr) in result.regrets.items():
        colour, dashes, marker = _STYLES[name]
        rounds = range(1, len(mean) + 1)
        axes.errorbar(
            rounds, mean, stderr, color=colour, ls=dashes, marker=marker, ms=4, label=name
        )
    # Logarithmic, because the policies differ a hundredfold; linear near 0, which they reach.
    largest = max(max(regret.mean) for regret in result.regrets.values()) or 1.0
    axes.set_yscale("symlog", linthresh=10 ** round(math.log10(largest) - 2.5), linscale=0.4)
    axes.set(xlabel="Round", ylabel="Mean regret, ± one standard error", ylim=(0, 1.5 * largest))
    axes.set_title(title, parse_math=False)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)
