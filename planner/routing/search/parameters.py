"""The search's tuning values, each with its allowed range and its reason.

A *share* is a part of the whole budget. A name that ends in `_of_rest` is a part of what remains at that moment.
*Heat* scales the first temperature: 1 rebuilds a plan, and 0.1 only makes small fixes. *Strictness* multiplies
temperatures and penalties alike, so that travel time counts for less against the rules.

The values that are compiled into a step are constants at the top of the files in `kernels/`.
"""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from ...messages import Message

_TINY = 1e-9  # the lower end of a range that must not hold zero


def _between(least: float, most: float, *, default: float) -> Any:
    return field(default=default, metadata={"range": (least, most)})


def _fraction(default: float) -> Any:
    return _between(_TINY, 1, default=default)


def _at_least(least: float, *, default: float) -> Any:
    return _between(least, math.inf, default=default)


@dataclass(frozen=True)
class _Checked:
    def __post_init__(self) -> None:
        for each in fields(self):
            value, (least, most) = getattr(self, each.name), each.metadata["range"]
            if not least <= value <= most:
                raise ValueError(Message("routing.out_of_range", name=each.name, value=value, least=least, most=most))


@dataclass(frozen=True)
class WorkParameters(_Checked):
    """How many steps each thread takes."""

    # The penalties and the window need some hundred rounds to settle.
    least_steps: int = _at_least(1, default=30_000)
    # The usual work grows with the square of the pylons, then linearly, then not at all, so that the wait stays short.
    steps_per_pair: int = _at_least(0, default=30)
    linear_base_steps: int = _at_least(0, default=1_100_000)
    steps_per_pylon: int = _at_least(0, default=1_700)
    most_steps: int = _at_least(1, default=5_000_000)
    # A step scans whole routes. Beyond the usual length, each `stops_per_extra_cost` add the cost of one more step.
    usual_route_stops: int = _at_least(0, default=25)
    stops_per_extra_cost: int = _at_least(1, default=120)
    # A forecast. It only shapes a timed search, which the clock then ends.
    steps_per_second: int = _at_least(1, default=200_000)
    # A time limit is only a cap: a small problem gains nothing from more steps than these.
    timed_base_steps: int = _at_least(1, default=50_000)
    timed_steps_per_pair: int = _at_least(0, default=600)


@dataclass(frozen=True)
class AnnealingParameters(_Checked):
    """The temperatures, and how the chains work together."""

    # Temperatures are counted in typical legs, so that they follow the problem's scale.
    hot_legs: float = _at_least(_TINY, default=3.0)
    cold_legs: float = _at_least(_TINY, default=0.04)
    # With fewer steps a fully heated plan would not settle again, so the heat is lowered, down to `least_heat`.
    full_heat_steps_per_pylon: int = _at_least(1, default=200)
    least_heat: float = _fraction(0.05)
    # A chain gets this many steps times pylons ** exponent. Beyond that, more chains help more than longer ones.
    chain_steps: int = _at_least(1, default=70)
    chain_steps_exponent: float = _between(1, 2, default=1.5)
    most_chains_per_thread: int = _at_least(1, default=16)
    # The chains are compared after each epoch. An epoch needs a few rounds for its penalties to adapt.
    epochs: int = _at_least(1, default=20)
    least_rounds_per_epoch: int = _at_least(1, default=3)
    # The worst chains restart from the best, but not at first, when a chain's cost is mostly chance.
    selection_starts_at: float = _between(0, 1, default=0.2)
    replaced_fraction: float = _between(0, 0.5, default=0.25)
    # A large plan is split into two areas, one for each thread. It is split again often, so that no border lasts.
    least_teams_to_split: int = _at_least(2, default=30)
    rounds_per_split: int = _at_least(1, default=200)
    # The window of allowed days moves only on the whole plan, which gets a few rounds after each split.
    rounds_after_split: int = _at_least(1, default=3)
    # The end of the cooling runs on whole plans, because only those can be ranked.
    splitting_ends_at: float = _fraction(0.85)
    # Under a firm workday, a plan is as loose as it is hot. Long legs must not raise the temperatures beyond these.
    firm_hot_workdays: float = _fraction(0.007)
    firm_cold_workdays: float = _fraction(0.0003)


@dataclass(frozen=True)
class PenaltyParameters(_Checked):
    """What a second of overtime, or a second outside the window of allowed days, may cost in seconds of travel."""

    # The weights adapt below a ceiling. It starts low, so that a hot chain can pass through plans that break a rule.
    most_weight_hot: float = _at_least(_TINY, default=2.0)
    most_weight_cold: float = _at_least(_TINY, default=100.0)
    # Overtime ranks above balance, so its ceiling is higher.
    overtime_factor: float = _at_least(1, default=2)
    # Under a firm workday, this only steers insertion away from full days.
    firm_overtime_weight: float = _at_least(1, default=1e5)
    # A miss of a tenth of the workday costs double, so that misses spread over the teams.
    steepening_per_workday: float = _at_least(0, default=10.0)
    # Long routes cannot be kept in their best order. Below 1, a detour never pays for making a short day longer.
    long_route_floor_weight: float = _between(0, 1, default=0.5)
    # When the balance is out of reach, a window a little narrower than the best range so far gets closest to it.
    # It starts narrower still, by `early_narrowing` of that range.
    window_of_best_range: float = _fraction(0.99)
    early_narrowing: float = _between(0, 1, default=0.5)


@dataclass(frozen=True)
class FirstPlanParameters(_Checked):
    # A short annealing is enough to show about how many teams are needed.
    share: float = _fraction(0.04)
    # A plan that the caller gave is heated only a little, so that most of it survives.
    start_heat: float = _fraction(0.2)
    # For removing overtime from a set number of teams. Little is spent where the bound proves that it cannot be done.
    fitting_share: float = _fraction(0.5)
    impossible_fitting_share: float = _fraction(0.1)


@dataclass(frozen=True)
class FewerTeamsParameters(_Checked):
    # Most attempts succeed quickly, so the first is short. After a near miss, the next is longer.
    first_share: float = _fraction(0.01)
    retry_factor: float = _at_least(1.1, default=3)
    # Saved for the later phases; balance needs more. No attempt starts with less than `least_spare_share` beyond it.
    reserved_share: float = _fraction(0.3)
    reserved_share_without_balance: float = _fraction(0.2)
    least_spare_share: float = _fraction(0.05)
    # Of the teams that seem spare, so many go at once. Days never pack perfectly, so it is not all of them.
    removed_fraction: float = _fraction(0.7)
    # An attempt first saves travel. A short one is heated less, because it has no time to settle.
    saving_fraction: float = _fraction(0.8)
    heat_per_share: float = _at_least(_TINY, default=20)
    # If the total then fits, it moves work between the days with little regard for travel.
    packing_fraction: float = _fraction(0.2)
    packing_heat: float = _fraction(0.2)
    packing_strictness: float = _at_least(1, default=10.0)
    # An attempt shorter than this says too little, so it always counts as a near miss.
    conclusive_share: float = _fraction(0.05)
    # Otherwise the missing time, as a part of the driving, and the overtime, in workdays, must be below these.
    # Both are divided by the root of the attempt's share: after a long attempt, little is left to save.
    near_miss_driving: float = _fraction(0.012)
    near_miss_workdays: float = _fraction(0.1)


@dataclass(frozen=True)
class PackingParameters(_Checked):
    """For freeing teams in a large plan, where one annealing replaces the attempts of `FewerTeamsParameters`."""

    # With fewer teams, an annealing can pass through overtime and still find its way back.
    least_teams: int = _at_least(2, default=25)
    of_rest: float = _fraction(0.8)
    of_rest_without_balance: float = _fraction(0.85)
    # Waste up to the scale, in workdays, costs about its weight for each second; more waste adds ever less.
    # Both start low, so that the far trips are settled first, and rise until the last idle time is gathered.
    first_waste_weight: float = _at_least(_TINY, default=1.0)
    last_waste_weight: float = _at_least(_TINY, default=2.5)
    first_waste_scale: float = _fraction(0.08)
    last_waste_scale: float = _fraction(0.3)


@dataclass(frozen=True)
class BalanceParameters(_Checked):
    # A short, mild annealing shows whether balance is hard to reach.
    probe_of_rest: float = _fraction(0.05)
    probe_heat: float = _fraction(0.3)
    # Balance ranks above time, so where it is hard it gets an attempt with little regard for time.
    strict_of_rest: float = _fraction(0.2)
    strict_heat: float = _fraction(0.5)
    strictness: float = _at_least(1, default=10.0)
    # One long annealing at full heat saves the most time.
    main_of_rest: float = _fraction(0.86)
    # A packed plan took most of the budget to settle, and could not settle again from full heat.
    firm_main_heat: float = _fraction(0.3)
    # So much of the time that proving a large plan's orders took is kept for the last proof. The polish adds more.
    ordering_set_aside: float = _between(0, 1, default=0.5)
    # Putting routes in their best order may undo the balance. A few cool annealings restore it.
    polish_attempts: int = _at_least(0, default=3)
    polish_of_rest: float = _fraction(0.4)
    polish_heat: float = _fraction(0.1)
    # Added for overtime that might have been avoided, and then fell unevenly.
    spreading_share: float = _fraction(0.2)
    # The last annealing ignores balance, to learn its price. It starts from a good plan, so it is mild.
    price_of_rest: float = _fraction(0.8)
    price_heat: float = _fraction(0.3)


@dataclass(frozen=True)
class SectionParameters(_Checked):
    """For whole sections. Their shares are added to the usual work, which the higher goals keep for themselves."""

    # A higher price joins no more sections. It only heats the annealing, which then loses sight of the time.
    most_split_s: float = _at_least(1, default=1800.0)
    # For a packed plan, and for one that was not within its limits before the main annealing.
    added_share: float = _fraction(0.06)
    packed_of_rest: float = _fraction(0.6)
    late_of_rest: float = _fraction(0.85)
    late_heat: float = _fraction(0.5)
    # An annealing that ignores sections, to learn their price.
    price_share: float = _fraction(0.02)
    price_of_rest: float = _fraction(0.6)
    price_heat: float = _fraction(0.15)


@dataclass(frozen=True)
class OutlierParameters(_Checked):
    """For a day that stays outside the balance."""

    # In a smaller plan, an annealing of the whole gives every day enough steps.
    least_teams: int = _at_least(2, default=20)
    # Enough routes to trade work through a third, and few enough to be rebuilt quickly.
    neighbours: int = _at_least(1, default=11)
    strictness: float = _at_least(1, default=3.0)
    # What these attempts must leave over, before and after the main annealing.
    reserved_before_main_of_rest: float = _fraction(0.5)
    reserved_after_main_of_rest: float = _fraction(0.3)
    # Each attempt draws other neighbours, so several short ones are made. The least share ensures that they end.
    attempts: int = _at_least(1, default=12)
    teams_per_attempt: int = _at_least(1, default=15)  # a larger plan has more such days
    least_share: float = _fraction(1e-4)


@dataclass(frozen=True)
class OrderParameters(_Checked):
    """For the order of the stops, which HiGHS finishes."""

    # A single tour that HiGHS can solve leaves it most of the time. A very long one is only annealed.
    solvable_tour_of_rest: float = _fraction(0.4)
    long_tour_of_rest: float = _fraction(0.98)
    # Between those sizes, separate annealings go wrong in different places, so HiGHS picks from the legs of all.
    merged_tours: int = _at_least(1, default=12)
    merged_tours_of_rest: float = _fraction(0.8)
    # Routes too long for a proof are reordered in segments, which is too slow in a larger problem.
    most_pylons_for_segments: int = _at_least(0, default=400)


WORK = WorkParameters()
ANNEALING = AnnealingParameters()
PENALTIES = PenaltyParameters()
FIRST_PLAN = FirstPlanParameters()
FEWER_TEAMS = FewerTeamsParameters()
PACKING = PackingParameters()
BALANCE = BalanceParameters()
SECTIONS = SectionParameters()
OUTLIERS = OutlierParameters()
ORDER = OrderParameters()
