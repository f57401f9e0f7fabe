"""What is found in a track. It is kept for each file, and depends on no setting but the places and the datum."""

import datetime as dt

from pydantic import BaseModel

from ...geo.points import Point
from ...messages import Message


class Stay(BaseModel):
    """Time spent near a pylon. `judging.py` decides whether it was an inspection."""

    pylon: int  # 0-based, in the list
    seconds: int  # without the walk to it and away from it
    unsure_s: int  # that walk is an estimate, so this much more may belong to it
    unseen_s: int  # the part of that time that lies in gaps
    place: Point  # its middle
    gap_m: int  # from there to the pylon
    spread_m: int  # half of the fixes lie within this of the middle
    has_rival: bool  # another pylon is about as near
    on_foot: bool  # the phone clearly left the vehicle for it
    is_goal: bool  # the crew walked there and back for this pylon alone, so it did not merely rest on its way
    on_duty: bool
    parking: Point | None  # where the vehicle stood meanwhile


class RecordedWalk(BaseModel):
    """Between the vehicle and a pylon, or between two pylons. Its time is without pauses."""

    origin: int | None  # None for the vehicle
    destination: int | None
    seconds: int
    metres: int
    parking: Point | None = None
    is_parked: bool = False  # a drive ends or begins at `parking`; otherwise only the recording does
    way: list[float] = []  # from `parking`: longitude and latitude in turn, which takes less memory than points


class RecordedDrive(BaseModel):
    origin: Point | None  # None for the office
    destination: Point | None
    seconds: int


class Wait(BaseModel):
    """A pause at the vehicle or on a walk: a drone flew, the driver waited, or the crew rested."""

    place: Point
    at_vehicle: bool
    seconds: int  # without any stay at a pylon
    break_s: int  # the part of that time which is among the day's breaks


class PhoneDay(BaseModel):
    """One phone's day."""

    date: dt.date
    is_whole: bool  # from the office and back
    seconds: int  # without breaks
    drive_s: int
    walk_s: int
    stays: list[Stay]
    walks: list[RecordedWalk]
    drives: list[RecordedDrive]
    waits: list[Wait]
    hidden: list[int]  # the pylons at which a gap in the track may hide a stay
    file: str = ""  # for warnings; never stored


class End(BaseModel):
    """The first or the last point of a file, as it is written."""

    seconds: float
    place: Point
    is_at_office: bool


class TrackFile(BaseModel):
    days: list[PhoneDay] = []
    ends: tuple[End, End] | None = None  # None if it cannot be read
    flaws: list[Message] = []  # of the file
    doubts: list[Message] = []  # about its days
    fault: Message | None = None  # why it is skipped
