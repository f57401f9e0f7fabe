"""The one settings model behind `pylonplan.toml`, the flags and the flow parameters.

To add a setting, add a field to its group and an entry of the same name to `messages/catalogue/settings.toml`.
A group's heading is in `help.toml`, under the name of its class.
"""

import datetime as dt
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, SerializerFunctionWrapHandler, model_serializer

from ..geo.points import Datum
from ..messages import Language, Message
from . import setting_types as kind


class ListSettings(BaseModel):
    pylons: kind.Paths = []
    office: kind.Place | None = None
    offices: Path | None = None
    datum: Datum = "wgs84"
    epsg: kind.Count | None = None
    encoding: kind.Encoding | None = None
    columns: kind.Headers = {}
    lines: kind.Names = []
    skip_bad_rows: kind.Switch = False


class MapSettings(BaseModel):
    osm: kind.PathOrPaths = None
    dem: kind.Paths = []
    provider: Literal["baidu", "amap", "osrm", "estimate"] | None = None
    url: kind.BaseUrl | None = None
    foot_url: kind.BaseUrl | None = None
    baidu_service: Literal["routematrix", "directionlite"] = "routematrix"
    baidu_tactics: int | None = None
    crawl: Literal["full", "sparse"] | None = None
    vehicle: Literal["car", "4x4"] = "car"
    private_roads: kind.Switch = True
    move_drop_offs: kind.Switch = False
    road_limit: kind.Positive = 2000
    path_speed: kind.Positive = 1.1
    off_trail_speed: kind.Positive = 0.5
    climb_up: kind.NotNegative = 6
    climb_down: kind.NotNegative = 2
    drive_speed: kind.Positive = 40
    detour: kind.Positive = 1.4

    @property
    def osm_files(self) -> list[Path]:
        return [self.osm] if isinstance(self.osm, Path) else self.osm or []


class ServiceSettings(BaseModel):
    rate: kind.Positive | None = None
    quota: kind.Count | None = None
    max_age: kind.DurationOrOff = None
    timeout: kind.Duration = Field(30, gt=0)
    retries: int = Field(5, ge=0, le=20)
    retry_delay: kind.Duration = 1


class MatrixSettings(BaseModel):
    legs: Path | None = None
    walk_spans: kind.Switch = False
    spans: Path | None = None
    span_limit: kind.Positive = 800
    span_slope: kind.Positive = Field(35, le=90)


class CalibrationSettings(BaseModel):
    observed: Path | None = None
    tracks: kind.Paths = []


class SearchSettings(BaseModel):
    inspect: kind.Duration = 600
    workday: kind.Duration = Field(28800, gt=0)
    margin: kind.Share = 0
    balance: kind.DurationOrOff = 900
    split_cost: kind.Duration = 180
    teams: kind.Count | None = None
    method: Literal["search", "greedy", "antcol", "sa"] = "search"
    seconds: kind.Duration | None = Field(None, gt=0)
    seed: int = Field(0, ge=0, lt=2**32)


class HaltSettings(BaseModel):
    walk_loops: kind.Switch = False
    drone: kind.Switch = False
    drone_range: kind.Positive = Field(500, le=20_000)
    battery: kind.Duration = Field(1500, gt=0)
    no_fly: Path | None = None
    halt_time: kind.Duration = 0


class LunchSettings(BaseModel):
    lunch: kind.DurationOrOff = None
    lunch_at: kind.TimeOfDay = dt.time(12)


class CampaignSettings(BaseModel):
    done: Path | None = None
    routes: Path | None = None
    crews: kind.Count | None = None
    crew_list: Path | None = None
    first_day: dt.date | None = Field(None, alias="from")
    weekdays: kind.Weekdays = "mon-fri"
    holidays: kind.Country | None = None
    days_off: kind.Dates = []
    extra_days: kind.Dates = []
    inspections: kind.Paths = []
    cycle: kind.Days | None = None
    horizon: kind.Days | None = Field(None, le=366)
    today: dt.date | None = None
    fresh: kind.Switch = False


class ReportSettings(BaseModel):
    lang: Language = "en"
    start: kind.TimeOfDay = dt.time(8)
    timezone: str | None = None


class RunSettings(BaseModel):
    out: kind.Folder = Path("data/processed")
    dask: kind.Address | None = None


class ServeSettings(BaseModel):
    schedule: str = "0 5 * * *"
    port: int = Field(4200, ge=1, le=65535)


def _for_prefects_form(schema: dict[str, Any], model: type[BaseModel]) -> None:
    for name, field in zip(model.model_fields, schema["properties"].values(), strict=True):
        field["description"] = str(description(name))
        # The form sends every default that it is shown, which would override pylonplan.toml.
        field.pop("default", None)


# Pydantic lists the fields of the last base first.
class Settings(
    ServeSettings,
    RunSettings,
    ReportSettings,
    CampaignSettings,
    LunchSettings,
    HaltSettings,
    SearchSettings,
    CalibrationSettings,
    MatrixSettings,
    ServiceSettings,
    MapSettings,
    ListSettings,
):
    """What is set here overrides the project's pylonplan.toml. Durations read as 600, 10m or 7h30m."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        validate_by_name=True,
        serialize_by_alias=True,
        hide_input_in_errors=True,
        json_schema_extra=_for_prefects_form,
    )

    @model_serializer(mode="wrap")
    def _only_what_is_set(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        chosen = self.model_fields_set | {public_name(name) for name in self.model_fields_set}
        return {name: value for name, value in serialize(self).items() if name in chosen}


def public_name(field: str) -> str:
    """A setting's name in the file and, with hyphens, as a flag."""
    return Settings.model_fields[field].alias or field


def description(field: str) -> Message:
    return Message(f"settings.{field}")


def flag(field: str) -> str:
    return f"--{public_name(field).replace('_', '-')}"
