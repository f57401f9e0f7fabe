"""Reading what the Prefect server recorded."""

from prefect.client.orchestration import get_client

from pylonplan.flows.deployments import free_name
from pylonplan.planner.project.folder import Project
from tests.processes import eventually


def runs_of(api, folder):
    """A project's flow runs, oldest first."""
    runs = api.post("/flow_runs/filter", json={"sort": "START_TIME_DESC", "limit": 200}).json()
    return [run for run in runs[::-1] if run["parameters"].get("project") == str(folder) and run["start_time"]]


def of_run(api, kind, run):
    """A flow run's task_runs or artifacts."""
    return api.post(f"/{kind}/filter", json={"flow_runs": {"id": {"any_": [run["id"]]}}}).json()


def artifacts(api, run):
    return {artifact["key"]: artifact for artifact in of_run(api, "artifacts", run)}


def edges_of(api, run):
    """What feeds what in the graph that the UI draws, by the nodes' labels."""
    nodes = dict(api.get(f"/flow_runs/{run['id']}/graph-v2").json()["nodes"])
    labels = {key: node["label"].rpartition(" / ")[2] for key, node in nodes.items()}
    return {(labels.get(parent["id"]), labels[key]) for key, node in nodes.items() for parent in node["parents"]}


def logs_of(api, run):
    logs = api.post("/logs/filter", json={"logs": {"flow_run_id": {"any_": [run["id"]]}}}).json()
    return "\n".join(log["message"] for log in logs)


def run_deployment(api, name, **parameters):
    """Start a deployment as the UI does, and wait for its end."""
    deployment = api.get(f"/deployments/name/{name}").raise_for_status().json()
    created = api.post(f"/deployments/{deployment['id']}/create_flow_run", json={"parameters": parameters})
    assert created.is_success, created.text

    def ended():
        run = api.get(f"/flow_runs/{created.json()['id']}").json()
        return run if run["state_type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") else None

    return eventually(ended, f"the deployment {name}")


def runs_in(api, deployment_id, *states):
    wanted = {"deployment_id": {"any_": [str(deployment_id)]}, "state": {"type": {"any_": states}}}
    return api.post("/flow_runs/filter", json={"flow_runs": wanted}).raise_for_status().json()


def deploy(folder):
    """What an earlier `serve` of this folder left on the server, as far as it matters. Returns the deployments' ids."""
    with get_client(sync_client=True) as client:
        name = free_name(Project(folder.path), client)
        alike = {"parameters": {"project": str(folder.path)}, "concurrency_limit": 1}
        return [
            client.create_deployment(client.create_flow_from_name(f"pylonplan-{flow}"), f"{kind}-{name}", **alike)
            for kind, flow in (("pipeline", "run"), ("crawl", "crawl"), ("replan", "replan"))
        ]


def killed_run(api, deployment_id):
    """The id of a run that has taken its deployment's slot and has no process."""
    run = api.post(f"/deployments/{deployment_id}/create_flow_run", json={}).json()
    for state in ("PENDING", "RUNNING"):
        answer = api.post(f"/flow_runs/{run['id']}/set_state", json={"state": {"type": state}})
        assert answer.json()["status"] == "ACCEPT"
    return run["id"]
