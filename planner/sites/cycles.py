"""What a pylon list says of each pylon's inspections: its cycle, its last one and the date of its next."""

import re
from collections.abc import Mapping

from ..messages import Message
from ..tables.columns import cell, columns_flag
from ..tables.dates import dates_in, days_in
from ..tables.findings import quote
from ..tables.headers import fold
from ..tables.sheets import Sheet
from ..tables.values import is_date
from .model import ListedDates, Pylon

_LIKE_A_CYCLE = re.compile(r"(?<!life)(?<!life )cycl|interval|freq|period|turnus|ciclo|周期|频次|频率|间隔|次数")
_OTHER_DATE = re.compile(
    r"install|buil[td]|commission|creat|updat|edit|modif|投运|投产|建[成设]|竣工|安装|出厂|创建|更新|修改|录入"
)


def dates_by_row(sheet: Sheet, pylons: Mapping[int, Pylon], *, are_needed: bool) -> dict[int, ListedDates]:
    """Of these rows. Unless the dates are needed, a fault in them is only a warning: the list is good for all else."""
    place = next((pylon.position for pylon in pylons.values()), None)
    faults = sheet.findings.faults
    earlier = len(faults)
    cycles, lasts, dues = days_in(sheet, "cycle"), dates_in(sheet, "last", place), dates_in(sheet, "due", place)
    faults[earlier:] = [fault for fault in faults[earlier:] if fault.row is None or fault.row in pylons]
    if faults[earlier:] and not are_needed:
        sheet.findings.warnings.append(Message("dates.unread", n=len(faults) - earlier, first=faults[earlier].message))
        del faults[earlier:]
    if are_needed or cycles or lasts:
        _warn_of_unread(sheet, has_cycles=bool(cycles), has_dates=bool(lasts))
    return {number: ListedDates(cycles.get(number), lasts.get(number), dues.get(number)) for number in pylons}


def _warn_of_unread(sheet: Sheet, *, has_cycles: bool, has_dates: bool) -> None:
    """Without its cycle or its last inspection, a pylon that is overdue would not be found so."""
    for column in sheet.free_columns():
        title = fold(column.title)
        if _LIKE_A_CYCLE.search(title) and any(cell(row, column) for row in sheet.rows):
            field = "" if has_cycles or not sheet.may_guess("cycle") else "cycle"
        elif has_dates or _OTHER_DATE.search(title) or not any(is_date(cell(row, column)) for row in sheet.rows):
            field = ""
        else:
            field = "last" if sheet.may_guess("last") else ""
        if field:
            flag = columns_flag({field: column.title})
            sheet.warn(Message(f"dates.may_be_{field}", title=quote(column.title), flag=flag))
