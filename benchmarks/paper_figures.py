"""Draws the counterparts of the paper's figures for paper_experiment.py."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pylonplan.planner.routing.problem import Problem, Route

Plans = dict[str, tuple[Route, ...]]

COLOURS = {"greedy": "#999999", "antcol": "#e69f00", "sa": "#0072b2", "search": "#009e73"}


def tours(points: np.ndarray, problem: Problem, by_method: dict[str, Route], path: Path) -> None:
    """Figure 3."""
    figure, last = _maps(points, problem, {method: (tour,) for method, tour in by_method.items()})
    for method, tour in by_method.items():
        last.plot(np.cumsum([0, *problem.travel_s[[0, *tour], [*tour, 0]]]), color=COLOURS[method], label=method)
    last.set(xlabel="Step", ylabel="Cumulative travel, s")
    last.legend()
    _save(figure, path)


def plans(points: np.ndarray, problem: Problem, by_method: Plans, path: Path) -> None:
    """Figure 4."""
    figure, last = _maps(points, problem, by_method)
    _days(last, problem, by_method)
    _save(figure, path)


def fluctuation(one_line_s: dict[str, list[float]], all_lines_s: dict[str, list[float]], path: Path) -> None:
    """Figure 10."""
    figure = Figure((9, 3), layout="constrained")
    panels = {"Runs on one line": one_line_s, "A new line for each seed": all_lines_s}
    for axes, (title, tours_s) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for method, values_s in tours_s.items():
            axes.plot(values_s, ".-", color=COLOURS[method], label=method)
        axes.set(title=title, xlabel="Seed", ylabel="Single tour, s")
        axes.locator_params("x", integer=True)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
    _save(figure, path)


def days_by_teams(problem: Problem, by_teams: dict[int, Plans], path: Path) -> None:
    """Figure 11."""
    figure = Figure((9, 3), layout="constrained")
    for axes, (teams, by_method) in zip(figure.subplots(1, len(by_teams), sharey=True), by_teams.items(), strict=True):
        _days(axes, problem, by_method)
        axes.set_title(f"{teams} teams")
    _save(figure, path)


def running_time(found: dict[str, list[tuple[int, float]]], search_cpu_s: float, path: Path) -> None:
    """Figure 13."""
    figure = Figure((9, 3), layout="constrained")
    axes = figure.subplots()
    for method, runs in found.items():
        axes.loglog(*zip(*runs, strict=True), "o", color=COLOURS[method], label=method)
    axes.axhline(search_cpu_s, color=COLOURS["search"], label="search, whole run")
    axes.set(xlabel="Iteration that found the final result", ylabel="CPU time until then, s")
    figure.legend(loc="outside right center")
    _save(figure, path)


def _maps(points: np.ndarray, problem: Problem, by_method: Plans) -> tuple[Figure, Axes]:
    """A map for each method, and a wide panel below them."""
    figure = Figure((9, 5), layout="constrained")
    panels = figure.subplot_mosaic([list(by_method), ["below"] * len(by_method)])
    for method, routes in by_method.items():
        for route in routes:
            panels[method].plot(*points[[0, *route, 0]].T / 1000, ".-", linewidth=1)
        panels[method].plot(0, 0, "ks")
        panels[method].set(aspect="equal", xlabel="km")
        panels[method].set_title(f"{method}: {sum(map(problem.travel_of, routes)):,.0f} s travel", fontsize=10)
    return figure, panels["below"]


def _days(axes: Axes, problem: Problem, by_method: Plans) -> None:
    for place, (method, routes) in enumerate(by_method.items()):
        width = 0.8 / len(routes)
        lefts = place - 0.4 + width * np.arange(len(routes))
        axes.bar(lefts, sorted(map(problem.day_of, routes)), 0.9 * width, align="edge", color=COLOURS[method])
    axes.axhline(problem.workday_s, color="red", linewidth=1)
    axes.set_xticks(range(len(by_method)), list(by_method))
    axes.set_ylabel("Each team's day, s")


def _save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=80, pil_kwargs={"optimize": True})
