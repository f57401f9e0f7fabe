"""The content of `plan.json`, from which every other published file is drawn. Positions are WGS-84."""

import datetime as dt
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    Field,
    PlainSerializer,
    SerializationInfo,
    WrapValidator,
    computed_field,
    model_validator,
)

from ..calibration.model import Calibration
from ..files import keeping_the_last, read_model
from ..messages import Language, Message, translated, verbatim
from ..sites.model import PylonId, PylonIndex

PLAN_FORMAT = 3  # a plan is written in the lowest format that holds it
Source = Literal["crawled", "given", "estimated"]
WalkSource = Source | Literal["recorded"]
Traffic = Literal["shortest_on_empty_roads", "when_crawled", "perhaps_when_crawled"]
Cause = Literal["beyond_roads", "unreachable", "too_long", "no_crew"]
Reason = Literal[
    "fresh",
    "settings",
    "own_routes",
    "crews",
    "pylons",
    "overtime",
    "teams_asked",
    "due_date",
    "team",
    "balance",
    "time",
]
Setting = bool | int | float | str | None
# Each has an entry in `proof.toml`, and a line in `PlanDocument.proof_conditions`.
Condition = Literal["estimated_times", "chained_estimates", "chosen_halts", "fixed_routes"]
VERIFIED_FILE = "verified-plan.json"


def _in_asked_language(text: str, info: SerializationInfo) -> str:
    return str(translated(text, (info.context or {}).get("lang", "en")))


# A field that is given a Message and keeps it. JSON has its text, and a second field has its code and arguments.
Text = Annotated[
    str,
    WrapValidator(lambda text, validate: text if isinstance(text, Message) else validate(text)),
    PlainSerializer(_in_asked_language),
]


class Site(BaseModel):
    """A pylon. A plan solved from a bare matrix has no positions."""

    index: PylonIndex
    line: str
    pylon: str
    also: list[str] = []  # the same tower as other circuits name it
    lon: float | None = None
    lat: float | None = None
    cycle_days: int | None = None  # these three with --horizon
    last: dt.date | None = None  # inspected
    due: dt.date | None = None

    @property
    def id(self) -> PylonId:
        return PylonId(self.line, self.pylon)


class Walk(BaseModel):
    """A way on foot, as it was timed."""

    metres: int
    ascent_metres: int
    descent_metres: int
    points: list[tuple[float, float]]  # longitude and latitude


class Flight(BaseModel):
    """The part of a flight that belongs to one pylon."""

    number: int  # of the flight in the team's day; each takes a fresh battery
    launch_lon: float
    launch_lat: float
    ready_seconds: int  # setting up, or changing the battery; 0 if the drone comes from the pylon before
    out_seconds: int
    back_seconds: int | None  # None if the drone flies on to the next pylon
    metres: int  # out and back


class Caution(BaseModel):
    """What the map warns of. It is added when the plan is published."""

    kind: Literal["permit", "ford", "riverbed", "seasonal"]
    where: Literal["drive", "walk", "pylon"]
    detail: str = ""  # the closed land's name, or the closure's condition, as the map has it


class Stop(Site):
    """A visit. `leg_seconds` is the matrix's T from the stop before, or from the office.

    By road, that leg is the walk down from the stop before, `drive_seconds` and `up_seconds`.
    By span, the crew walks on from the pylon before for all of `leg_seconds` while the vehicle moves on.
    A bare matrix does not tell driving from walking, so all of its leg counts as driving.
    In a loop or by drone, the leg has what follows the inspection before, `drive_seconds`, `halt_seconds`,
    `up_seconds` on foot, and the flight's `ready_seconds` and `out_seconds`.
    """

    by: Literal["road", "span", "loop", "drone"] = "road"
    halt: int = 0  # the vehicle's halt in the team's day, counted from 1; 0 in a plan of release 0.1.0
    continues: bool = False  # it belongs to the same loop, or the same flights, as the stop before
    leg_seconds: int
    drive_seconds: int  # 0 by span
    halt_seconds: int = 0  # parking and gear, at a halt's first stop
    up_seconds: int = 0  # 0 by span
    arrive_seconds: int  # at the pylon, from the start of the day; lunch counts
    inspect_seconds: int
    down_seconds: int = 0  # 0 when the next stop is reached by span
    drop_lon: float | None = None  # where the vehicle stands
    drop_lat: float | None = None
    source: Source = "given"  # of the leg
    walk_source: WalkSource = "given"
    walk: Walk | None = None  # from the drop-off to the pylon; None without an extract, or where it shows no way
    span_walk: Walk | None = None  # by span, or if it `continues`: from where the crew stood before
    walk_back: Walk | None = None  # after a loop or flights: to the vehicle
    flight: Flight | None = None
    cautions: list[Caution] = []  # from the drive to this stop until its walk back
    pinned: bool = False  # the planner has fixed its route, crew or date


class Lunch(BaseModel):
    after_stop: int  # counted from 1
    start_seconds: int
    seconds: int
    at_vehicle: bool


class Section(BaseModel, validate_by_name=True, serialize_by_alias=True):
    """Pylons of one route that follow each other on a line, in the line's own direction."""

    line: str
    first: str = Field(serialization_alias="from", validation_alias="from")
    last: str = Field(serialization_alias="to", validation_alias="to")
    label: str  # as it is printed, such as 012-031
    indices: list[PylonIndex]


class Team(BaseModel):
    """One route: a team's day."""

    number: int
    seconds: int
    drive_seconds: int
    walk_seconds: int
    inspect_seconds: int
    return_seconds: int  # the drive from the last drop-off to the office
    halt_seconds: int = 0
    flight_seconds: int = 0  # setting up, flying and changing batteries, without the inspections
    lunch: Lunch | None = None  # no part of `seconds`
    overtime_seconds: int = 0
    workday_seconds: int = 0  # its crew's; 0 in a plan of an earlier release
    fixed: bool = False  # the planner has chosen all its pylons
    name: str | None = None  # what the planner calls it, if that is no number
    crew: int | None = None  # with --crews, counted from 1
    crew_name: str | None = None  # with --crew-list
    start: dt.time | None = None  # its crew's own; None for the project's
    day: int | None = None  # with --crews: the working day, counted from 1
    date: dt.date | None = None  # with --crews and --from
    sections: list[Section] = []  # in the order of their first visits
    stops: list[Stop]
    return_cautions: list[Caution] = []


class Unplanned(Site):
    cause: Cause
    reason: Text
    road_metres: int | None = None  # beyond_roads: to the nearest road
    round_trip_seconds: int | None = None  # too_long: travel and inspection

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reason_message(self) -> Message:
        return verbatim(self.reason)

    @model_validator(mode="before")
    @classmethod
    def _restore_reason(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and fields.get("reason_message"):
            return fields | {"reason": Message.restored(fields["reason_message"])}
        return fields


class Done(Site, from_attributes=True):
    date: dt.date | None = None  # of its inspection, where that is recorded


class Late(Site):
    """A pylon that is not visited by its due date. One that has no place within the horizon has no team."""

    team: int | None = None
    date: dt.date | None = None
    days_late: int | None = None


class PylonNote(BaseModel):
    """The newest that a record has on a planned pylon."""

    index: PylonIndex
    text: str
    date: dt.date | None = None


class Missed(BaseModel):
    """A route of a past day, with those of its pylons that have no record of inspection."""

    team: int
    crew: int
    date: dt.date
    indices: list[PylonIndex]
    is_whole: bool  # none of its pylons has a record


class DueState(BaseModel):
    """What the next plan needs to know of a pylon, beyond the user's files."""

    index: PylonIndex
    first_due: dt.date | None = None  # without a record: its date within the first cycle
    cycle_days: int | None = None  # that `first_due` was chosen for
    listed_due: dt.date | None = None
    met_from: dt.date | None = None  # an inspection on or after this day meets `listed_due`


class Horizon(BaseModel):
    today: dt.date
    until: dt.date  # its last day
    working_days: list[dt.date]
    next_working_day: dt.date  # after today
    crew_days: int | None = None  # with --crew-list: how many the crews have on these days, by their own calendars
    crews_needed: int | None = None  # with late pylons: how many crews keep the cycles for good; at least `crews`
    cleared_on: dt.date | None = None  # with late pylons: when the last is visited, if these crews ever catch up
    missed: list[Missed] = []
    last_number: int = 0  # the highest that a route has had
    clocks: list[DueState] = []


class OfficeSite(BaseModel):
    name: str
    lon: float
    lat: float


class Line(BaseModel):
    """A line with branches has an entry for its main run, and one for each branch."""

    name: str
    indices: list[PylonIndex]  # its pylons in their order along the line
    taps: list[tuple[PylonIndex, PylonIndex]] = []  # from an end of a branch to the pylon at which it branches off


class Times(BaseModel):
    """Where the plan's times came from."""

    provider: Literal["engine", "osrm", "baidu", "amap", "estimate", "matrix"]
    map: str | None = None  # the extract's file name
    elevation: bool = False
    sparse: bool = False  # pairs that the plan does not use may be estimates
    floor_kmh: int | None = None  # sparse: the bounds take each pair that was not bought as a straight line this fast
    traffic: Traffic | None = None  # what a map service's driving times hold
    legs: dict[Source, int] = {}  # the plan's legs by source
    walks: dict[WalkSource, int] = {}  # the planned pylons' walks by source


class SpanSaving(BaseModel):
    """With --walk-spans: the same pylons planned without walking any span."""

    plain_teams: int
    plain_total_seconds: int


class ListedCrew(BaseModel):
    number: int
    name: str
    is_gone: bool = False  # from the list. Its number is not given to another


class Unfixed(BaseModel):
    """With --routes: the same pylons planned with nothing fixed."""

    teams: int
    total_seconds: int
    late: int = 0  # pylons


class Halts(BaseModel):
    """With --walk-loops or --drone."""

    loops: bool
    drone: bool
    min_teams_bound: int  # for any halts; `proven_minimal` rests on this one


class PlanDocument(BaseModel):
    format: int = 1
    min_teams_bound: int
    proven_minimal: bool
    total_seconds: int
    total_seconds_bound: int
    range_seconds: int  # longest minus shortest day; where workdays differ, each as its share of the longest workday
    balanced: bool  # true when balance is off
    balance_price_seconds: int
    sections_price_seconds: int | None = None  # None if no search has compared the plan with one of torn sections
    overtime_seconds: int  # summed over teams; only under --teams, or of what the planner has fixed
    estimate: bool = False  # --provider estimate: every output must say so
    workday_seconds: int
    reserve_seconds: int = 0  # the part of the workday that --margin keeps free
    balance_seconds: int | None
    teams_asked: int | None = None
    crews: int | None = None
    crew_list: list[ListedCrew] = []
    method: str
    theorem_teams: list[int] = []  # by the paper's methods: Theorem 1's candidates for the number of teams
    seed: int
    office: OfficeSite | None = None
    teams: list[Team]
    unplanned: list[Unplanned]
    done: list[Done] = []  # already inspected, by --done or, without --horizon, by --inspections
    late: list[Late] = []  # the most overdue first
    not_due: list[Site] = []  # left for a later plan
    horizon: Horizon | None = None
    planned_with: dict[str, Setting] = {}  # the settings under which the next plan keeps this one
    regrouped_for: list[Reason] = []  # why the routes of the plan before were not simply kept
    lines: list[Line] = []
    times: Times
    calibration: Calibration | None = None
    span_saving: SpanSaving | None = None
    unfixed: Unfixed | None = None
    halts: Halts | None = None
    likely_teams_saved: int | None = None  # by loops or a driver, where a rough estimate shows a clear saving
    notes: list[PylonNote] = []
    warnings: list[Text] = []

    @computed_field  # type: ignore[prop-decorator]
    @property
    def proof_conditions(self) -> list[Condition]:
        """The bounds and `proven_minimal` hold only under these."""
        applies: dict[Condition, bool] = {
            "estimated_times": self.estimate,
            "chained_estimates": self.times.sparse and self.times.floor_kmh is None,  # a plan of release 0.1.0
            "chosen_halts": self.halts is not None,
            "fixed_routes": any(team.fixed for team in self.teams),
        }
        return [condition for condition in applies if applies[condition]]

    @property
    def team_conditions(self) -> list[Condition]:
        """Those that qualify what is said of the number of teams. A proof holds for any halts."""
        return [each for each in self.proof_conditions if each != "chosen_halts" or not self.proven_minimal]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def warning_messages(self) -> list[Message]:
        return [verbatim(warning) for warning in self.warnings]

    @model_validator(mode="before")
    @classmethod
    def _restore_warnings(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and isinstance(stored := fields.get("warning_messages"), list):
            return fields | {"warnings": [Message.restored(each) for each in stored]}
        return fields

    def lowest_format(self) -> int:
        stops = [stop for team in self.teams for stop in team.stops]
        if self.crew_list or self.unfixed or any(stop.pinned for stop in stops):
            return 3
        return 2 if any(stop.walk_source == "recorded" or stop.by in ("loop", "drone") for stop in stops) else 1

    def as_json(self, lang: Language) -> str:
        """The text of `plan.json`, with its warnings and reasons in this language."""
        return self.model_dump_json(indent=1, context={"lang": lang})

    def waiting(self) -> list[Site]:
        """The pylons that are left for a later plan: those that are not due, and the late ones without a place."""
        return [*(site for site in self.late if site.team is None), *self.not_due]

    def sites(self) -> list[Site]:
        """Every pylon, whether planned, left out, done or left for later, in the list's order."""
        planned: list[Site] = [stop for team in self.teams for stop in team.stops]
        return sorted([*planned, *self.unplanned, *self.done, *self.waiting()], key=lambda site: site.index)


def qualifier(conditions: Iterable[Condition]) -> str:
    """Such as ` on estimated times`. Empty if the proof holds without conditions."""
    phrases = [Message(f"proof.{condition}") for condition in dict.fromkeys(conditions)]
    return Message("proof.only", conditions=phrases) if phrases else ""


def read_verified(folder: Path) -> PlanDocument:
    return _read_plan(folder / VERIFIED_FILE)


@keeping_the_last
def _read_plan(path: Path) -> PlanDocument:
    return read_model(path, PlanDocument, supported=PLAN_FORMAT)
