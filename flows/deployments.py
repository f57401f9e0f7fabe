"""The three deployments: served by `pylonplan serve`, or made from prefect.yaml for a worker."""

from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfoNotFoundError

from croniter import croniter
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, DeploymentFilterName
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from ..planner.errors import InputError
from ..planner.files import value_digest
from ..planner.messages import Message
from ..planner.project.folder import Project
from ..planner.project.plans_address import LOOPBACK
from ..planner.project.settings import ServeSettings
from ..planner.project.settings_file import SETTINGS_FILE, part_of
from .pipeline import replan, run
from .stages import crawl


def project_folder() -> dict[str, str]:
    """prefect.yaml's build step: the folder that `prefect deploy` runs in, so that a worker may run anywhere."""
    if not Path(SETTINGS_FILE).exists():
        raise InputError(Message("runs.deploy_elsewhere", file=SETTINGS_FILE, folder=Path.cwd()))
    return {"folder": str(Path.cwd())}


def schedule_of(project: Project) -> Schedule:
    try:
        schedule = Cron(project.settings.schedule, timezone=project.settings.timezone)
        croniter(project.settings.schedule).get_next()  # raises if the day never comes, such as 30 February
    except (ValueError, ZoneInfoNotFoundError) as error:
        raise InputError(Message("runs.bad_schedule", cause=error)) from None
    return schedule


def free_name(project: Project, client: SyncPrefectClient) -> str:
    """What the names of a project's deployments end in: its folder's name, with a digest if another project has it."""
    plain = "".join("-" if letter in "/%&><" else letter for letter in project.root.name)
    longer = f"{plain}-{value_digest(str(project.root.resolve()))[:6]}"
    names = DeploymentFilter(name=DeploymentFilterName(any_=[f"pipeline-{plain}", f"pipeline-{longer}"]))
    taken = {each.name: each.parameters for each in client.read_deployments(deployment_filter=names)}
    if f"pipeline-{longer}" in taken:
        return longer
    owner = Path(taken.get(f"pipeline-{plain}", {}).get("project", project.root))
    # On this machine's server, a folder that is gone was moved. On another, it may be another machine's.
    is_free = owner.samefile(project.root) if owner.exists() else client.api_url.host in (LOOPBACK, "localhost")
    return plain if is_free else longer


def deployments_of(project: Project, name: str, schedule: Schedule) -> list[Any]:
    """For `prefect.serve`: the pipeline, the crawl and the replan. The project's flags apply to every run."""
    chosen = project.flags.model_fields_set - ServeSettings.model_fields.keys()
    parameters: dict[str, Any] = {"project": str(project.root)}
    if chosen:
        parameters["settings"] = part_of(project.flags, chosen).model_dump(mode="json")
    return [
        flow.to_deployment(
            f"{kind}-{name}",
            parameters=parameters,
            schedule=schedule if flow is run else None,
            concurrency_limit=1,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for kind, flow in (("pipeline", run), ("crawl", crawl), ("replan", replan))
    ]
