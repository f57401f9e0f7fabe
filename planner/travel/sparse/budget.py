"""Whether a crawl is sparse, and how many pairs it may buy."""

from collections.abc import Sequence

from ...errors import InputError
from ...messages import Message
from ...project.settings import Settings
from ...sites.model import Pylon

PAIRS_PER_PYLON = 16  # the budget, where that is more than a day's quota
FEWEST_PYLONS_BUDGETED = 4  # even the smallest change may buy the pairs of this many pylons


def is_sparse(settings: Settings, pylons: Sequence[Pylon], daily_quota: int | None) -> bool:
    """As `--crawl` says. Without it, a crawl is sparse where a full one would not fit a remote service's quota."""
    if settings.crawl == "sparse" and settings.provider == "estimate":
        raise InputError(Message("sparse.saves_nothing"))
    if settings.crawl == "sparse" and settings.method != "search":
        raise InputError(Message("sparse.method_needs_full", method=settings.method))
    if settings.crawl or not daily_quota:
        return settings.crawl == "sparse"
    return settings.method == "search" and full_crawl_pairs(pylons) > daily_quota


def full_crawl_pairs(pylons: Sequence[Pylon]) -> int:
    """Every drive among the drop-offs and the office, and the walks that the list does not give."""
    stops = len({pylon.drop or pylon.position for pylon in pylons})
    return stops * (stops + 1) + sum((pylon.up_s, pylon.down_s).count(None) for pylon in pylons if pylon.drop)


def sparse_budget(pylon_count: int, daily_quota: int | None) -> int:
    """The most pairs that a sparse crawl stores, walks included."""
    # A slightly smaller budget is accepted where it lets the crawl finish in one day.
    if daily_quota and 0.9 * PAIRS_PER_PYLON * pylon_count <= daily_quota:
        return min(daily_quota, 2 * PAIRS_PER_PYLON * pylon_count)
    return PAIRS_PER_PYLON * pylon_count


def pairs_after_change(pylon_count: int, new_pylons: int) -> int:
    """What a full crawl buys for so many new pylons. Other changes count as one new pylon."""
    return max(1, new_pylons) * (2 * pylon_count + 2)


def allowance_after_change(unspent: int, *, pylon_count: int, new_pylons: int, fetched: int) -> int:
    """The pairs that a changed list may still buy, even with the budget spent. Never more than a full crawl would."""
    full_crawl_cost = pairs_after_change(pylon_count, new_pylons)
    return min(full_crawl_cost - fetched, max(unspent, PAIRS_PER_PYLON * max(new_pylons, FEWEST_PYLONS_BUDGETED)))
