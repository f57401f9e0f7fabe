"""Picking up a schedule after its `serve` was stopped or killed, and noticing runs that die without a word."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound

from pylonplan.planner.messages import Message, verbatim
from pylonplan.planner.progress import Progress
from pylonplan.planner.project.folder import Project
from pylonplan.planner.reports.status import note_run, read_status
from pylonplan.tasks.crashes import AT_WORK, is_alive, mark_crashed, mark_killed_runs, runs_where

CATCH_UP_TAG = "catch-up"


class Recovery:
    """It must be made, and `resume` called, before the deployments are polled for runs."""

    def __init__(self, client: SyncPrefectClient, project: Project, ids: Sequence[UUID], progress: Progress) -> None:
        """`ids` are those of the deployments: the pipeline, the crawl and the replan."""
        self._client, self._project, self._ids, self._progress = client, project, ids, progress
        self._left_behind = [run.id for run in self._runs(ids, *AT_WORK)]

    def resume(self) -> None:
        self.look_at_runs()
        self._free_slots()
        self._catch_up()

    def look_at_runs(self) -> None:
        client, top, lang = self._client, self._project.top, self._project.settings.lang
        mark_killed_runs(top, lang, self._progress)
        # A run's process can outlive its `serve`, and then either finish or give up for lack of a server.
        for run_id in [each for each in self._left_behind if not is_alive(top, each)]:
            with suppress(ObjectNotFound):
                mark_crashed(client, run_id, lang, self._progress)
            self._left_behind.remove(run_id)
        pipeline, _, replan = self._ids
        for run in self._runs([pipeline, replan], StateType.FAILED, StateType.CRASHED, limit=1):
            if run.state and (began := run.start_time or run.expected_start_time):
                note_run(top, began, failure=verbatim(run.state.message or run.state.name or ""))

    def _free_slots(self) -> None:
        """Prefect stores a taken slot but forgets its lease, so it would never expire (Prefect PR 20090).

        A run that is still alive loses nothing by this: the lock on the output folder keeps the next one waiting.
        """
        for limit in (self._client.read_deployment(each).global_concurrency_limit for each in self._ids):
            if limit and limit.active_slots:
                self._client.update_global_concurrency_limit(limit.name, GlobalConcurrencyLimitUpdate(active_slots=0))

    def _catch_up(self) -> None:
        """One run takes the place of all that were missed. Those that a person asked for stay."""
        now, status, pipeline = dt.datetime.now(dt.UTC), read_status(self._project.top), self._ids[0]
        missed = [
            run
            for run in self._runs([pipeline], StateType.SCHEDULED)
            if (run.auto_scheduled or CATCH_UP_TAG in run.tags) and (run.expected_start_time or now) <= now
        ]
        for run in missed:
            self._client.delete_flow_run(run.id)
        if missed or (status and status.renewal_due <= now):
            self._client.create_flow_run_from_deployment(pipeline, tags=[CATCH_UP_TAG])
            self._progress.say(Message("schedule.catching_up"))

    def _runs(self, deployments: Sequence[UUID], *states: StateType, limit: int | None = None) -> list[FlowRun]:
        """The latest first."""
        wanted = runs_where(deployment_id={"any_": deployments}, state={"type": {"any_": states}})
        return self._client.read_flow_runs(flow_run_filter=wanted, sort=FlowRunSort.START_TIME_DESC, limit=limit)
