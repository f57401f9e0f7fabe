"""Command-line flags, drawn from the settings model."""

import datetime as dt
import inspect
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from cyclopts import Group, Parameter
from pydantic import BaseModel

from pylonplan.planner.messages import Language, Message, translated
from pylonplan.planner.project import setting_types
from pylonplan.planner.project import settings as groups
from pylonplan.planner.project.settings import description, flag

Command = Callable[..., int]
GROUPS: tuple[type[BaseModel], ...] = tuple(reversed(groups.Settings.__bases__))
PLAIN_PLACEHOLDERS = {Path: "FILE", dt.date: "DATE", dt.time: "HH:MM", int: "N", float: "NUMBER"}


def with_flags(command: Command, settings: Collection[str], lang: Language) -> Command:
    """The command with a flag for each of these settings in place of its `**flags`, and with help in this language.

    The flags stay text, so that the settings model judges them exactly as it does the file.
    """

    def flagged(*arguments: Any, **flags: Any) -> int:
        return command(*arguments, **flags)

    parameters = [
        *_own_parameters(command, lang),
        *(each for group in GROUPS for each in _flags(group, settings, lang)),
    ]
    flagged.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flagged.__annotations__ = {each.name: each.annotation for each in parameters}
    return flagged


def _own_parameters(command: Command, lang: Language) -> Iterator[inspect.Parameter]:
    for name, each in inspect.signature(command).parameters.items():
        if each.kind is not inspect.Parameter.VAR_KEYWORD:
            helped = Parameter(help=translated(Message(f"help.argument_{name}"), lang))
            yield each.replace(annotation=Annotated[each.annotation, helped])


def _flags(group: type[BaseModel], settings: Collection[str], lang: Language) -> Iterator[inspect.Parameter]:
    heading = Group(translated(Message(f"help.{group.__name__}"), lang), sort_key=GROUPS.index(group))
    types = get_type_hints(group, include_extras=True)
    for name, field in group.model_fields.items():
        if name not in settings:
            continue
        parts = list(_parts(types[name]))
        several = any(get_origin(part) in (list, dict) for part in parts)
        kind: Any = bool if field.annotation is bool else list[str] if several else str
        parameter = Parameter(
            name=flag(name),
            help=translated(_help(name, parts), lang),
            metavar=_placeholder(parts),
            group=heading,
            negative_iterable=(),
            negative_none=(),
            consume_multiple=several,
            allow_leading_hyphen=setting_types.PLACE in parts,  # west of Greenwich
            json_list=False,
            show_default=False,
        )
        annotation = Annotated[kind | None, parameter]
        yield inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _parts(annotation: Any) -> Iterator[Any]:
    """A type and everything that it is made of."""
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _placeholder(parts: list[Any]) -> str:
    named = [part.word for part in parts if isinstance(part, setting_types.Placeholder)]
    plain = [word for kind, word in PLAIN_PLACEHOLDERS.items() if kind in parts]
    return [*named, *plain, "VALUE"][0]


def _help(name: str, parts: list[Any]) -> Message:
    if choices := [choice for part in parts if get_origin(part) is Literal for choice in get_args(part)]:
        return Message("help.choices", choices=" | ".join(choices), description=description(name))
    return description(name)
