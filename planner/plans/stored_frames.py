"""An output folder's verified plan as DataFrames."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..files import read_model
from ..messages import Message
from ..project.districts import OFFICES_FILE, OFFICES_FORMAT, Districts
from ..project.folder import office_folder
from .document import PlanDocument
from .frames import stops_frame, teams_frame
from .verified import VERIFIED_FILE, read_verified


def teams_in(out: Path, *, several_offices: bool = False) -> pd.DataFrame:
    return _table(out, teams_frame, several_offices)


def stops_in(out: Path, *, several_offices: bool = False) -> pd.DataFrame:
    return _table(out, stops_frame, several_offices)


def _table(out: Path, frame_of: Callable[[PlanDocument], pd.DataFrame], several_offices: bool) -> pd.DataFrame:
    """With several offices, the first column names the office."""
    if not several_offices:
        return frame_of(_plan_in(out))
    offices = read_model(out / OFFICES_FILE, Districts, supported=OFFICES_FORMAT).offices
    frames = {office.name: frame_of(_plan_in(out / office_folder(office.name))) for office in offices}
    return pd.concat(frames, names=["office"]).reset_index("office").reset_index(drop=True)


def _plan_in(folder: Path) -> PlanDocument:
    if not (folder / VERIFIED_FILE).exists():
        raise InputError(Message("solving.no_plan", folder=folder))
    return read_verified(folder)
