"""The pages' templates, which escape every value that they are given."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...plans.fixing import fixed_mark
from ...plans.timetable import label
from ...sites.bad_rows import skipped_rows
from ..route_files import page_name
from ..words import Words

PAGE_FORMAT = 1
_FIRST_COLOURS = (
    *("#1f6fc4", "#d9480f", "#2b8a3e", "#9c36b5", "#0c8599", "#c2255c", "#a87900"),
    *("#4338a8", "#7a4a21", "#e0529c", "#6b8e00", "#14375e", "#8c1515", "#00594c"),
)
_GOLDEN_ANGLE = 137.508


def render_template(name: str, words: Words, **values: object) -> str:
    return report_environment().get_template(f"templates/{name}").render(words=words, format=PAGE_FORMAT, **values)


def team_colour(number: int) -> str:
    """Dark enough to carry white figures, and unlike the colours of the teams numbered next to it."""
    if number <= len(_FIRST_COLOURS):
        return _FIRST_COLOURS[number - 1]
    return f"hsl({number * _GOLDEN_ANGLE % 360:.0f},{(75, 50, 85)[number % 3]}%,{(37, 45, 28)[number % 3]}%)"


@cache
def report_environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pylonplan.planner.reports.page", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "label": label,
        "colour": team_colour,
        "skipped_rows": skipped_rows,
        "fixed_mark": fixed_mark,
        "page_name": page_name,
    }
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment
