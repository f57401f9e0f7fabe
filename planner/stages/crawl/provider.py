"""What every stage that asks a provider has: the crawler, and the words for what it did or would do."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...errors import CrawlStoppedError
from ...messages import Message, counted, message_of
from ...progress import SILENT, Progress
from ...project.folder import Project
from ...travel.crawler import Crawler, Dispatch, in_turn
from ...travel.providers.choice import KeyFinder, key_from_environment, open_provider
from ..stage import Stage


class ProviderStage(Stage):
    name = "crawl"

    def __init__(
        self,
        project: Project,
        progress: Progress = SILENT,
        *,
        dispatch: Dispatch | None = in_turn,
        find_key: KeyFinder = key_from_environment,
    ) -> None:
        """With `dispatch` None it is a dry run, which needs no key."""
        super().__init__(project, progress)
        settings = self.settings
        provider = open_provider(settings, find_key=find_key if dispatch else None, progress=self)
        self.crawler = Crawler(
            provider, project.times, rate=settings.rate, max_age_s=settings.max_age, dispatch=dispatch, progress=self
        )
        self.daily_quota = settings.quota or provider.daily_quota

    def further_inputs(self) -> Any:
        return [self.settings.max_age, [store.folder.name for store in self.crawler.stores.values()]]

    def expires_at(self) -> float | None:
        """When the crawl must run again although nothing has changed."""
        ends = [self.crawler.oldest + self.settings.max_age] if self.settings.max_age is not None else []
        ends += [0.0] if self.crawler.sender.refused else []  # a refusal is no answer, so the next run asks again
        return min(filter(math.isfinite, ends), default=None)

    def still_to_come(self) -> int:
        """Roughly how many pairs the steps after the current one will ask for."""
        return 0

    @contextmanager
    def resumable(self) -> Iterator[None]:
        """Add to the provider's reason for stopping what is stored, what remains and what to do."""
        try:
            yield
        except CrawlStoppedError as stop:
            reason = message_of(stop)
        else:
            return
        sender = self.crawler.sender
        left = max(0, sum(self.crawler.requested) - sender.fetched - len(sender.refused)) + self.still_to_come()
        stored = sum(store.pair_count() for store in self.crawler.stores.values())
        days = self.quota_days(left)
        remaining = (
            Message("crawl_stage.left_in_days", n=left, days=days) if days else Message("crawl_stage.left", n=left)
        )
        stored_pairs = counted(stored, "pair")
        raise CrawlStoppedError(
            Message("crawl_stage.stopped", reason=reason, stored=stored_pairs, fetched=sender.fetched, left=remaining)
        )

    def quota_days(self, pairs: int) -> Message | None:
        """How long the provider's quota makes these pairs take, if it has one."""
        if not self.daily_quota:
            return None
        days = counted(math.ceil(pairs / self.daily_quota), "day")
        return Message("crawl_stage.quota_days", days=days, quota=self.daily_quota)
