"""Finds positions and times whose headers are not known: by near-matches of the header, and by the values."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from ..geo.coordinate_system import CoordinateSystem
from ..messages import Message
from ..tables.angles import Axis
from ..tables.columns import CHOSEN, Column, Layout, Schema, cell, columns_flag, field_name, headers_above, untitled
from ..tables.findings import quote
from ..tables.formats.table import Row, Table
from ..tables.headers import likeness, respelled, words_in
from ..tables.values import is_blank, is_date, parse_seconds
from .coordinate_columns import Values, are_short_pairs, hemisphere_in, looks_like_position, values_of
from .position_checks import is_polar
from .positions import FIELD_SETS, has_position
from .vocabulary import DETAIL_WORDS, KNOWN_WORDS

_ROWS_SAMPLED = 200
_POSITION_FIELDS = {field for fields in FIELD_SETS for field in fields}
_AXES: tuple[Axis, Axis] = ("lon", "lat")
_LETTERS = {"lon": {"E", "W"}, "lat": {"N", "S"}}

_Found = dict[str, list[Column]]


def complete_layout(table: Table, layout: Layout, schema: Schema, system: CoordinateSystem) -> Layout:
    """The layout with what its headers alone do not give. Known headers over usable values are never overruled."""
    guesser = _Guesser(table, layout, schema, system)
    is_data = table.header is None and _is_data(layout)
    if table.has_geometry or (guesser.has_usable_position() and not is_data):
        return guesser.with_details()
    if table.header is None and (found := _layout_above_positions(table, schema)):
        guesser = _Guesser(table, found, schema, system)
    completed = guesser.with_details() if guesser.has_usable_position() else guesser.with_position()
    return layout if completed.advice and has_position(layout.candidates) else completed


def _is_data(layout: Layout) -> bool:
    """A row of data passes for a header if it holds the letters N and E, or if the user chose columns by number."""
    columns = [column for field in _POSITION_FIELDS for column in layout.candidates.get(field, [])]
    return looks_like_position(layout.titles) and not any(re.search(r"[^\W\d]{2}", each.title) for each in columns)


def _layout_above_positions(table: Table, schema: Schema) -> Layout | None:
    """The header is what stands above the first position. There may be none."""
    rows = table.rows[:_ROWS_SAMPLED]
    start = next((index for index, row in enumerate(rows) if looks_like_position(row.cells)), None)
    if start is None:
        return None
    first = rows[start].cells
    while start and _is_like_data(rows[start - 1].cells, first):
        start -= 1
    width = max(len(row.cells) for row in rows[start:])
    headers = [each for each in headers_above(table, schema, start) if len(set(each.titles) - {""}) > 1]
    if width == 1 and start:
        headers = list(headers_above(table, schema, start))
    if headers:
        return max(headers, key=lambda each: (len(each.candidates), each.first_row + each.rows, -each.rows))
    titles = [untitled(place) for place in range(width)]
    return Layout(titles, schema.match([[title] for title in titles]), start, 0, (Message("guesses.no_header"),))


def _is_like_data(cells: Sequence[str], data: Sequence[str]) -> bool:
    """Whether a cell has the same form as in a row of data, as T1 has above T2."""
    forms = ((re.sub(r"\d+", "0", text) for text in texts) for texts in (cells, data))
    return any(mine == theirs and "0" in mine for mine, theirs in zip(*forms, strict=False))


class _Guesser:
    def __init__(self, table: Table, layout: Layout, schema: Schema, system: CoordinateSystem) -> None:
        self._layout, self._schema = layout, schema
        self._knows_grid = bool(table.crs or system.crs)
        body = table.rows[layout.first_row + layout.rows :]
        self._rows: list[Row] = body[:_ROWS_SAMPLED]
        self._found = dict(layout.candidates)
        self._warnings = list(layout.warnings)

    def has_usable_position(self) -> bool:
        for fields in FIELD_SETS:
            if all(field in self._found for field in fields):
                if self._found[fields[0]][0].rank == CHOSEN:
                    return True
                if all(any(map(self._is_usable, self._found[field])) for field in fields):
                    return True
        return False

    def with_details(self) -> Layout:
        self._add_misspelt_details()
        self._add_hemisphere_columns()
        return self._layout._replace(candidates=self._found, warnings=tuple(self._warnings))

    def with_position(self) -> Layout:
        self._add_misspelt_details()
        found = self._by_headers() or self._pair_column() or self._by_values()
        if not found:
            return self._layout._replace(advice=self._advice())
        places = {column.place for columns in found.values() for column in columns}
        others = {
            field: kept
            for field, columns in self._found.items()
            if field not in _POSITION_FIELDS and (kept := [each for each in columns if each.place not in places])
        }
        self._found = others | found
        return self.with_details()

    def _texts(self, column: Column) -> list[str]:
        return [cell(row, column) for row in self._rows]

    def _is_usable(self, column: Column) -> bool:
        texts = self._texts(column)
        if values := values_of(texts):
            return values.kind != "grid" or self._knows_grid
        return any(re.fullmatch(r"[-+]?[\d.,: ]+\D{0,3}", text) for text in texts)

    def _free_columns(self) -> list[Column]:
        taken = {column.place for columns in self._found.values() for column in columns}
        return [column for column in self._layout.columns() if column.place not in taken]

    @cached_property
    def _coordinates(self) -> dict[Column, Values]:
        """The columns that hold coordinates and that nothing but a position lays claim to."""
        claims = {
            column.place
            for field, columns in self._found.items()
            for column in columns
            if field not in _POSITION_FIELDS and not field.endswith(("_seconds", "_minutes", "_hemisphere"))
        }
        columns = (column for column in self._layout.columns() if column.place not in claims)
        return {column: values for column in columns if (values := values_of(self._texts(column)))}

    def _of_kind(self, kind: str, *, convincing: bool = False) -> list[Column]:
        return [
            column
            for column, values in self._coordinates.items()
            if values.kind == kind and (values.is_convincing or not convincing)
        ]

    def _named(self, field: str, columns: list[Column]) -> list[Column]:
        """The columns whose header is this field's, or else is near it."""
        if self._schema.chosen.get(field) == "":
            return []
        places = {column.place for column in columns}
        known = [column for column in self._found.get(field, []) if column.place in places or column.rank == CHOSEN]
        return known or [each._replace(guess="header") for each in columns if self._field_like(each) == field]

    def _field_like(self, column: Column) -> str | None:
        title, is_grid = column.title, self._coordinates[column].kind == "grid"
        east, north = ("easting", "northing") if is_grid else _AXES
        scores = {east: likeness(title, KNOWN_WORDS[east]), north: likeness(title, KNOWN_WORDS[north])}
        if scores[east] == scores[north] and not is_grid:
            scores = {axis: hemisphere_in(title, axis) != "" for axis in _AXES}
        if scores[east] != scores[north]:
            return max(scores, key=lambda field: scores[field])
        letters = {"x", "y"} & set(words_in(title))
        return letters.pop() if len(letters) == 1 else None

    def _by_headers(self) -> _Found | None:
        degrees, grid = self._of_kind("degrees"), self._of_kind("grid")
        choices = [(_AXES, degrees), (("x", "y"), degrees)]
        if self._knows_grid or not (self._of_kind("degrees", convincing=True)[1:] or self._of_kind("pair")):
            choices += [(("easting", "northing"), grid), (("x", "y"), grid)]
        for fields, columns in choices:
            found: _Found = {field: self._named(field, columns) for field in fields}
            if all(found.values()):
                self._warn_if_unalike(found)
                return found
        return None

    def _warn_if_unalike(self, found: _Found) -> None:
        """`Tower lat` beside `Substation lon` may be halves of two positions."""
        titles = [columns[0].title for columns in found.values()]
        known = [word for field in (*_AXES, "easting", "northing") for word in KNOWN_WORDS[field]]
        first, second = (
            {word for word in words_in(title) if len(word) > 1 and not likeness(word, known)}
            - {word for word in words_in(title) for axis in _AXES if hemisphere_in(word, axis)}
            for title in titles
        )
        if first != second:
            self._warn_of_position(found, "guesses.position")

    def _pair_column(self) -> _Found | None:
        pairs = [column._replace(guess="values") for column in self._of_kind("pair")]
        named = [each._replace(guess="header") for each in pairs if likeness(each.title, KNOWN_WORDS["position"])]
        if not pairs:  # under a header like a position's, a pair needs fewer decimals
            likely = [each for each in self._free_columns() if likeness(each.title, KNOWN_WORDS["position"])]
            pairs = named = [each._replace(guess="header") for each in likely if are_short_pairs(self._texts(each))]
        if not pairs or self._schema.chosen.get("position") == "":
            return None
        if not named:
            self._warn_of_position({"position": pairs}, "guesses.position")
        return {"position": named or pairs}

    def _by_values(self) -> _Found | None:
        if any(self._schema.chosen.get(axis) == "" for axis in _AXES):
            return None
        named = {axis: self._named(axis, self._of_kind("degrees"))[:1] for axis in _AXES}
        taken = [column.place for columns in named.values() for column in columns]
        rest = [column for column in self._of_kind("degrees", convincing=True) if column.place not in taken]
        rest = [column._replace(guess="values") for column in rest if not self._field_like(column)]
        grid = [column._replace(guess="values") for column in self._of_kind("grid", convincing=True)]
        found: _Found
        if len(taken) == len(rest) == 1:
            found, code = {axis: named[axis] or rest for axis in _AXES}, "guesses.position"
        elif not taken and len(rest) == 2:
            lon, lat, is_certain = self._in_order(*rest)
            found, code = {"lon": [lon], "lat": [lat]}, "guesses.position" if is_certain else "guesses.position_order"
        elif self._knows_grid and len(grid) == 2:
            found, code = {"x": grid[:1], "y": grid[1:]}, "guesses.position"
        else:
            return None
        self._warn_of_position(found, code)
        return found

    def _in_order(self, first: Column, second: Column) -> tuple[Column, Column, bool]:
        """Longitude, latitude, and whether the values leave no doubt about which is which."""
        values = [self._coordinates[column._replace(guess="")] for column in (first, second)]
        axes = [each.axis or self._axis_beside(column) for each, column in zip(values, (first, second), strict=True)]
        if axes[0] != axes[1]:
            return (second, first, True) if axes[0] == "lat" or axes[1] == "lon" else (first, second, True)
        # Columns that are not X and Y mostly have the latitude first.
        is_east_first = is_polar(values[0].middle) and not is_polar(values[1].middle)
        return (first, second, False) if is_east_first else (second, first, False)

    def _axis_beside(self, column: Column) -> Axis | None:
        return next((axis for axis in _AXES if self._letters_at(column.place + 1, axis)), None)

    def _letters_at(self, place: int, axis: Axis) -> Column | None:
        for column in self._free_columns():
            if (
                column.place == place
                and set() < {text.upper() for text in self._texts(column) if text} <= _LETTERS[axis]
            ):
                return column._replace(guess="values")
        return None

    def _add_hemisphere_columns(self) -> None:
        """Both must be there, since a lone column of S may say that the towers are suspension towers."""
        if not all(axis in self._found and f"{axis}_hemisphere" not in self._schema.chosen for axis in _AXES):
            return
        for step in (1, -1):
            letters = {axis: self._letters_at(self._found[axis][0].place + step, axis) for axis in _AXES}
            if all(letters.values()):
                self._found |= {f"{axis}_hemisphere": [column] for axis, column in letters.items() if column}

    def _warn_of_position(self, found: _Found, code: str) -> None:
        titles = {field: columns[0].title for field, columns in found.items()}
        read = [
            Message("tables.field_from", field=field_name(name), title=quote(each)) for name, each in titles.items()
        ]
        if code == "guesses.position_order":
            titles = {"lon": titles["lat"], "lat": titles["lon"]}
        self._warnings.append(Message(code, read=read, flag=columns_flag(titles)))

    def _add_misspelt_details(self) -> None:
        for column in self._free_columns():
            for field in self._fields_like(column):
                if field not in self._found and field not in self._schema.chosen and self._fits(field, column):
                    self._found[field] = [column._replace(guess="header")]
                    named = {"field": field_name(field), "title": quote(column.title)}
                    self._warnings.append(Message("guesses.detail", **named, flag=columns_flag({field: ""})))
                    break

    def _fields_like(self, column: Column) -> Iterator[str]:
        """The fields that the title matches once it is spelled right, or has lost a prefix such as `est_`."""
        words = [respelled(word, DETAIL_WORDS) for word in words_in(column.title)]
        for title in (" ".join(words), " ".join(words[1:]), " ".join(words)[2:] * (not "".join(words[:1]).isascii())):
            yield from self._schema.match([[title]])

    def _fits(self, field: str, column: Column) -> bool:
        texts = [text for text in self._texts(column) if not is_blank(text)]
        if field.startswith("drop_"):
            return self._is_convincing(column) and self._has_twin(field)
        is_time = field in self._schema.vocabulary and self._schema.vocabulary[field].is_time
        return is_time and bool(texts and column.header.unit_s) and all(_is_time(text, column) for text in texts)

    def _is_convincing(self, column: Column) -> bool:
        values = values_of(self._texts(column))
        return values is not None and values.is_convincing and values.kind != "grid"

    def _has_twin(self, field: str) -> bool:
        """Half a drop-off is a fault, which a guess must not cause."""
        columns = filter(self._is_convincing, self._free_columns())
        others = {*self._found, *(name for column in columns for name in self._fields_like(column))}
        wanted = next((fields for fields in FIELD_SETS if field.removeprefix("drop_") in fields), ())
        return bool(wanted) and all(f"drop_{name}" in others for name in wanted)

    def _advice(self) -> Message:
        """A flag that names the likeliest columns."""
        degrees = self._of_kind("degrees", convincing=True)
        degrees, grid = degrees if len(degrees) > 1 else self._of_kind("degrees"), self._of_kind("grid")
        if len(degrees) > 1:
            lon, lat, _ = self._in_order(*degrees[:2])
            return Message("guesses.try_flag", flag=columns_flag({"lon": lon.title, "lat": lat.title}))
        if len(grid) > 1:
            return Message("guesses.try_grid_flag", flag=columns_flag({"x": grid[-2].title, "y": grid[-1].title}))
        likely = [each for each in self._layout.columns() if likeness(each.title, KNOWN_WORDS["position"])]
        if len(likely) == 1 and not self._found.keys() & set(_AXES):
            return Message("guesses.try_flag", flag=columns_flag({"position": likely[0].title}))
        known: dict[str, str] = {
            axis: self._found[axis][0].title if axis in self._found else "HEADER" for axis in _AXES
        }
        return Message("guesses.fill_in_flag", flag=columns_flag(known))


def _is_time(text: str, column: Column) -> bool:
    try:
        parse_seconds(text, unit_s=column.header.unit_s)
    except ValueError:
        return False
    return not is_date(text)
