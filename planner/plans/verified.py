"""Reading the verified plan, which needs none of the libraries that make it."""

from pathlib import Path

from ..files import read_model
from .document import PLAN_FORMAT, PlanDocument

VERIFIED_FILE = "verified-plan.json"


def read_verified(folder: Path) -> PlanDocument:
    return read_model(folder / VERIFIED_FILE, PlanDocument, supported=PLAN_FORMAT)
