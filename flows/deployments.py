"""The three deployments: served by `pylonplan serve`, or made from prefect.yaml for a worker."""

from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfoNotFoundError

from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from ..planner.errors import InputError
from ..planner.messages import Message
from ..planner.project.folder import Project
from ..planner.project.settings import ServeSettings
from ..planner.project.settings_file import SETTINGS_FILE, part_of
from .pipeline import replan, run
from .stages import crawl


def project_folder() -> dict[str, str]:
    """prefect.yaml's build step: the folder that `prefect deploy` runs in, so that a worker may run anywhere."""
    if not Path(SETTINGS_FILE).exists():
        raise InputError(Message("runs.deploy_elsewhere", file=SETTINGS_FILE, folder=Path.cwd()))
    return {"folder": str(Path.cwd())}


def deployments_of(project: Project) -> list[Any]:
    """For `prefect.serve`. The project's flags apply to every run."""
    settings = project.settings
    try:
        schedule = Cron(settings.schedule, timezone=settings.timezone)
    except (ValueError, ZoneInfoNotFoundError) as error:
        raise InputError(Message("runs.bad_schedule", cause=error)) from None
    # A run needs the time zone too: just after midnight there, this machine's date may still be yesterday's.
    chosen = project.flags.model_fields_set - (ServeSettings.model_fields.keys() - {"timezone"})
    parameters: dict[str, Any] = {"project": str(project.root)}
    if chosen:
        parameters["settings"] = part_of(project.flags, chosen).model_dump(mode="json")
    return [
        flow.to_deployment(
            f"{name}-{_plain(project.root.name)}",
            parameters=parameters,
            schedule=schedule if flow is run else None,
            concurrency_limit=1,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for name, flow in (("pipeline", run), ("crawl", crawl), ("replan", replan))
    ]


def _plain(name: str) -> str:
    return "".join("-" if letter in "/%&><" else letter for letter in name)
