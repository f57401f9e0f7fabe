"""Splitting halts where that saves a team, overtime or the balance. Halts are chosen before any route is known."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..access.halts.chooser import HaltChooser
from ..access.halts.model import Halt
from ..routing.problem import Plan, Problem
from .ranking import Rank

ROUNDS = 3
SHORTEST_SHARE = 0.1  # of a day; shorter halts fit anywhere
SLACK_SHARE = 0.5  # the splits of one round may use this much of the time to spare


class Trial(NamedTuple):
    halts: Sequence[Halt]
    problem: Problem
    plan: Plan

    @property
    def days(self) -> list[list[int]]:
        """The pylons of each route."""
        return [[pylon for node in route for pylon in self.halts[node - 1].pylons] for route in self.plan.routes]

    @property
    def rank(self) -> Rank:
        """A split pays only if it ends the imbalance, and never for the time alone."""
        rank = self.problem.rank_of(self.plan.routes)
        return rank._replace(imbalance_s=bool(rank.imbalance_s), cost_s=0)


# Plans these halts quickly, starting from these days of pylons.
type Attempt = Callable[[Sequence[Halt], Sequence[Sequence[int]]], Trial]


def enough_for(teams: int, chooser: HaltChooser, halts: Sequence[Halt]) -> list[Halt]:
    """Each team needs a halt of its own."""
    waiting, whole = sorted(halts, key=lambda halt: halt.stay_s), list[Halt]()
    while waiting and sum(map(chooser.fits, (*waiting, *whole))) < teams:
        halves = chooser.halves(longest := waiting.pop())
        whole += [] if halves else [longest]
        waiting = sorted([*waiting, *halves], key=lambda halt: halt.stay_s)
    return _in_order([*waiting, *whole])


def split_where_it_pays(chooser: HaltChooser, halts: Sequence[Halt], attempt: Attempt) -> Trial:
    best = trial = attempt(halts, ())
    for _ in range(ROUNDS):
        if (spare_s := _spare_s(best)) is None or len(finer := _split(chooser, trial, spare_s)) == len(trial.halts):
            break
        trial = attempt(finer, trial.days)
        if trial.rank < best.rank:
            rejoined = _rejoined(best.halts, trial)
            found = trial if len(rejoined) == len(finer) else attempt(rejoined, trial.days)
            best = min(best, found, key=lambda each: each.rank)
    return best


def _spare_s(trial: Trial) -> float | None:
    """The time that splits may add while a better plan remains possible. None if there is nothing to gain."""
    problem, (overtime_s, _, teams, is_unbalanced, _) = trial.problem, trial.rank
    spare_s = teams * problem.workday_s - sum(trial.plan.days_s)
    if overtime_s:
        return max(spare_s, 0)
    if problem.teams is None and teams > 1:
        # A team less also drives from the office and back once less.
        trip_s = max(problem.travel_s[0, route[0]] + problem.travel_s[route[-1], 0] for route in trial.plan.routes)
        if spare_s + trip_s >= problem.workday_s:
            return float(spare_s + trip_s - problem.workday_s)
    return spare_s if is_unbalanced else None


def _split(chooser: HaltChooser, trial: Trial, spare_s: float) -> list[Halt]:
    """The long halts whose halves add the least for their length."""
    long = [halt for halt in trial.halts if halt.stay_s > SHORTEST_SHARE * trial.problem.workday_s]
    splits = [(halt, halves) for halt in long if (halves := chooser.halves(halt))]
    added_s = {min(halt.pylons): sum(half.stay_s for half in halves) - halt.stay_s for halt, halves in splits}
    parts, used_s = dict[int, list[Halt]](), 0.0
    for halt, halves in sorted(splits, key=lambda split: added_s[min(split[0].pylons)] / split[0].stay_s ** 2):
        if used_s + added_s[min(halt.pylons)] <= spare_s * (SLACK_SHARE if parts else 1):
            parts[min(halt.pylons)] = halves
            used_s += added_s[min(halt.pylons)]
    return _in_order([part for halt in trial.halts for part in parts.get(min(halt.pylons), [halt])])


def _rejoined(before: Sequence[Halt], trial: Trial) -> list[Halt]:
    """A halt whose parts all lie in one day was split in vain, and would only pad that day."""
    day_of = {pylon: number for number, day in enumerate(trial.days) for pylon in day}
    whole = [halt for halt in before if len({day_of.get(pylon) for pylon in halt.pylons}) == 1]
    in_whole = {pylon for halt in whole for pylon in halt.pylons}
    return _in_order([*whole, *(halt for halt in trial.halts if halt.pylons[0] not in in_whole)])


def _in_order(halts: Sequence[Halt]) -> list[Halt]:
    return sorted(halts, key=lambda halt: min(halt.pylons))
