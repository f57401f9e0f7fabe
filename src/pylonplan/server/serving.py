"""`pylonplan serve`: Prefect's server, the published plans and the deployments, in one command."""

import os

import prefect
from prefect.settings import get_current_settings

from pylonplan.flows.deployments import deployments_of
from pylonplan.planner.messages import Message
from pylonplan.planner.progress import Progress
from pylonplan.planner.project.folder import Project
from pylonplan.server.connection import connected
from pylonplan.server.published import plans_served


def serve(project: Project, progress: Progress) -> None:
    """Run the deployments on their schedule until Ctrl-C."""
    settings, deployments = project.settings, deployments_of(project)
    with connected(progress, serve_port=settings.port) as api_url, plans_served(project) as plans_url:
        os.environ["PREFECT_API_URL"] = api_url  # for the process of each run
        progress.say(Message("runs.ui_address", url=get_current_settings().ui_url or api_url.removesuffix("/api")))
        progress.say(Message("runs.plans_address", url=plans_url))
        progress.say(Message("runs.schedule", schedule=settings.schedule, timezone=settings.timezone or "UTC"))
        prefect.serve(*deployments, print_starting_message=False)
