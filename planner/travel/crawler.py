"""Times on demand: from the store where it has them, and otherwise from the provider, once."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..geo.points import Point
from ..messages import Message
from ..progress import SILENT, Progress
from .batch import Batch, Sender
from .covering import cover_pairs, cover_table
from .providers.base import Limits, Mode, Pair, Provider, Request
from .rate_limit import Pacer
from .store import Leg, StoredDrives, TimeStore

# Runs batches to their end and yields each when it is done. It handles retries and threads.
Dispatch = Callable[[Sender, Sequence[Batch]], Iterable[Batch]]
BATCH_PAIRS = 50  # smaller requests share a batch


def in_turn(sender: Sender, batches: Sequence[Batch]) -> Iterator[Batch]:
    """The simplest dispatch: one batch after another, without retries."""
    for batch in batches:
        while batch.left:
            batch.send()
        yield batch


class Crawler:
    def __init__(
        self,
        provider: Provider,
        folder: Path,
        *,
        rate: float | None = None,
        max_age_s: float | None = None,
        dispatch: Dispatch | None = in_turn,
        progress: Progress = SILENT,
    ) -> None:
        """With `dispatch` None nothing is sent, and `requested` tells what would be sent."""
        self.provider = provider
        self.stores: dict[Mode, TimeStore] = {mode: TimeStore(folder, provider, mode) for mode in ("drive", "walk")}
        self.rate = (rate or provider.free_rate) if provider.remote else None
        # A key that allows more pairs is taken to allow as many times more requests.
        interval_s = provider.free_interval_s * min(1.0, (provider.free_rate or 1) / (self.rate or 1))
        pacer = Pacer(folder / f".pace-{provider.name}", rate=self.rate, interval_s=interval_s)
        self.sender = Sender(provider, self.stores, pacer if provider.remote else None)
        self.requested: list[int] = []  # the size of each request
        self.oldest = math.inf  # when the oldest time in use was fetched
        self.dry = dispatch is None
        self._needed: set[tuple[Mode, Pair]] = set()
        self._needed_in_tables = 0
        self._fresh_since = -math.inf if max_age_s is None else time.time() - max_age_s - 0.001
        self._dispatch = dispatch
        self._progress = progress

    @property
    def reused(self) -> int:
        """How many of the pairs needed so far the store already had."""
        asked = sum(self.requested) if self.dry else self.sender.fetched + len(self.sender.refused)
        return max(0, len(self._needed) + self._needed_in_tables - asked)

    def needed(self, mode: Mode) -> int:
        """How many single pairs of this mode were needed so far."""
        return sum(needed_mode == mode for needed_mode, _ in self._needed)

    def legs(self, mode: Mode, pairs: Iterable[Pair], label: Message) -> dict[Pair, Leg]:
        """The answers for these pairs, without those that the provider refuses and those of a point with itself."""
        wanted = [pair for pair in dict.fromkeys(pairs) if pair[0] != pair[1]]
        self._needed.update((mode, pair) for pair in wanted)
        found = self._fresh_legs(mode, wanted)
        missing = [pair for pair in wanted if pair not in found and (mode, pair) not in self.sender.refused]
        if self._fetch(mode, cover_pairs(mode, missing, self._limits(mode)), label):
            found = self._fresh_legs(mode, wanted)
        self.oldest = min([self.oldest, *(leg.fetched_at for leg in found.values())])
        return found

    def fill_table(self, points: Sequence[Point], label: Message) -> None:
        """Make sure that the store has the drive between any two of these distinct points."""
        inside = set(points)
        self._needed = {(mode, pair) for mode, pair in self._needed if mode == "walk" or not inside.issuperset(pair)}
        self._needed_in_tables += len(points) * (len(points) - 1)
        missing = np.isnan(self.table(points).seconds)
        metered = self.provider.daily_quota is not None
        self._fetch("drive", cover_table(points, missing, self._limits("drive"), metered=metered), label)

    def table(self, points: Sequence[Point]) -> StoredDrives:
        """The stored drives among these distinct points, without those that are too old."""
        table = self.stores["drive"].table(points)
        table.seconds[table.fetched_at < self._fresh_since] = np.nan
        in_use = ~np.isnan(table.seconds)
        np.fill_diagonal(in_use, False)
        self.oldest = float(table.fetched_at.min(initial=self.oldest, where=in_use))
        return table

    def _fresh_legs(self, mode: Mode, pairs: Sequence[Pair]) -> dict[Pair, Leg]:
        return {pair: leg for pair, leg in self.stores[mode].legs(pairs).items() if leg.fetched_at >= self._fresh_since}

    def _limits(self, mode: Mode) -> Limits:
        limits = self.provider.limits(mode)
        # One request must not by itself exceed a second's allowance.
        return replace(limits, pairs=min(limits.pairs, max(1, int(self.rate)))) if self.rate else limits

    def _fetch(self, mode: Mode, requests: Iterable[Request], label: Message) -> bool:
        """Whether anything was sent."""
        batches = [Batch(self.sender, some) for some in _bundles(requests)]
        self.requested.extend(request.size for batch in batches for request in batch.left)
        if not batches or self._dispatch is None:
            return False
        done, total = 0, sum(batch.size for batch in batches)
        self._progress.step(label, done, total)
        for batch in self._dispatch(self.sender, batches):
            done += batch.size
            self._progress.step(label, done, total)
        self.stores[mode].compact()
        return True


def _bundles(requests: Iterable[Request]) -> Iterator[list[Request]]:
    bundle: list[Request] = []
    for request in requests:
        bundle.append(request)
        if sum(part.size for part in bundle) >= BATCH_PAIRS:
            yield bundle
            bundle = []
    if bundle:
        yield bundle
