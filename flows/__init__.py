"""One Prefect flow per stage, the pipeline that chains them, and their deployments."""

import os

# Pylon positions are sensitive: nothing leaves the machine except to the chosen provider.
# Prefect reads these when it is imported, so they are set before any module here does that.
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT", "false")
os.environ.setdefault("DO_NOT_TRACK", "1")
# For a program whose own flow calls ours with no server: Prefect's own 20 s are too few for a first start.
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")
