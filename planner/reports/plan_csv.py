"""The CSV files. `plan.csv` has a row for every pylon, under headers that are the same in every language, for
programs to rely on. `visits-to-confirm.csv` has the doubtful visits, as a table that `--inspections` reads.
"""

import csv
from pathlib import Path

import pandas as pd

from ..plans.frames import sites_frame, stops_frame
from ..plans.timetable import clock_time
from .names import csv_text
from .publication import Publication

_COLUMNS = (
    *("team", "stop", "line", "pylon", "status", "crew", "day", "date", "by", "arrive", "finish"),
    *("drive_seconds", "walk_in_seconds", "inspect_seconds", "walk_out_seconds"),
    *("lon", "lat", "drop_lon", "drop_lat", "driver_waits_at", "source", "index", "also", "note"),
)
TO_CONFIRM_FILE = "visits-to-confirm.csv"


def write_csv(publication: Publication, path: Path) -> None:
    rows = _rows(publication)
    if publication.document.estimate:
        rows["note"] = (rows["note"].fillna("") + f" {publication.words('estimate')}").str.strip()
    for name in rows.select_dtypes(exclude="number"):
        rows[name] = rows[name].map(csv_text, na_action="ignore")
    # Without the byte-order mark, Excel reads the file in the system's code page and garbles Chinese.
    rows.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def _rows(publication: Publication) -> pd.DataFrame:
    document = publication.document
    stops, starts = stops_frame(document), {team.number: publication.start_of(team) for team in document.teams}

    def clock(column: str) -> "pd.Series[str]":
        timed = stops.dropna(subset=column)
        times = map(clock_time, timed["team"].map(starts), timed[column])
        return pd.Series(list(times), timed.index, dtype="str")

    planned = stops.assign(
        status="planned",
        # For when the file comes back as --routes: it shows which rows were moved.
        as_published="team " + stops["team"].astype("str") + " stop " + stops["stop"].astype("str"),
        date=stops["date"].dt.strftime("%Y-%m-%d"),
        arrive=clock("arrive_seconds"),
        finish=clock("finish_seconds"),
        lunch=clock("lunch_start_seconds"),
    )
    reasons = [publication.words.text(site.reason) for site in document.unplanned]
    unplanned = sites_frame(document.unplanned).assign(status="unplanned", note=pd.array(reasons, dtype="str"))
    done = sites_frame(document.done).assign(status="done")
    # Without the nullable type, whole numbers would become floats where the other rows leave them empty.
    planned = planned.astype(dict.fromkeys(planned.select_dtypes("int64"), "Int64"))
    late, waiting = {site.index for site in document.late}, document.waiting()
    statuses = pd.array(["late" if site.index in late else "not_due" for site in waiting], dtype="str")
    rows = pd.concat([planned, unplanned, done, sites_frame(waiting).assign(status=statuses)], ignore_index=True)
    further = ["halt", "flight"] if document.halts or any(team.halt_seconds for team in document.teams) else []
    further += ["lunch"] if any(team.lunch for team in document.teams) else []
    for name in ("last", "due") if document.horizon else ():
        rows[name] = rows["index"].map({site.index: str(getattr(site, name) or "") for site in document.sites()})
        further.append(name)
    return rows[[*_COLUMNS, *further, "crew_name", "as_published"]]


def write_visits_to_confirm(publication: Publication, path: Path) -> None:
    """Every row says no, so that a copy in which nothing was changed confirms nothing."""
    calibration, words = publication.document.calibration, publication.words
    if not (calibration and calibration.tracks and calibration.tracks.doubtful):
        return
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        rows = csv.writer(file)
        rows.writerow(map(words, ("confirm_line", "confirm_pylon", "confirm_date", "confirm_done", "confirm_why")))
        for visit in calibration.tracks.doubtful:
            names = map(csv_text, (visit.line, visit.pylon))
            rows.writerow([*names, visit.date, words("confirm_no"), words(f"doubt_{visit.doubt}")])
