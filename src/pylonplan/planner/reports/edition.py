"""One rendering of a plan: the document, and the choices that shape its files."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from pylonplan.planner.reports.changes import Changes
from pylonplan.planner.reports.document import PlanDocument
from pylonplan.planner.reports.scenery import Scenery

Language = Literal["en", "zh"]


@dataclass(frozen=True)
class Edition:
    document: PlanDocument
    scenery: Scenery
    lang: Language
    start: dt.time
    published: dt.datetime  # when this plan first appeared
    changes: Changes | None  # None for a first plan
