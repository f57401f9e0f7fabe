"""Keeping Prefect's database small. Prefect's own service would also delete the runs of the user's other flows."""

import datetime as dt
from contextlib import suppress

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import ArtifactFilter, FlowFilter, FlowFilterName
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings

from pylonplan.tasks.crashes import runs_where

AT_ONCE = 50  # so that no command waits for long; a run of the pipeline adds six


def prune_old_runs() -> None:
    """Delete some of pylonplan's runs that are past Prefect's retention period, with their logs and artifacts."""
    cutoff = dt.datetime.now(dt.UTC) - get_current_settings().server.services.db_vacuum.retention_period
    ours, old = FlowFilter(name=FlowFilterName(like_="pylonplan-")), runs_where(start_time={"before_": cutoff})
    with get_client(sync_client=True) as client, suppress(ObjectNotFound):  # another command was quicker
        if ids := [run.id for run in client.read_flow_runs(flow_filter=ours, flow_run_filter=old, limit=AT_ONCE)]:
            of_runs = ArtifactFilter.model_validate({"flow_run_id": {"any_": ids}})
            for artifact in client.read_artifacts(artifact_filter=of_runs):
                client.delete_artifact(artifact.id)
            for run_id in ids:
                client.delete_flow_run(run_id)
