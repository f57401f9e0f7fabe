"""What a program can rely on, as lines of text. `release-surface.txt` holds these lines for 8536bac and e6dea5b."""

import importlib
import inspect
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic.json_schema import GenerateJsonSchema

import pylonplan


class _NamesOnly(GenerateJsonSchema):
    def handle_invalid_for_json_schema(self, schema, error_info):
        return {}


def surface(app, plan_model, csv_columns, published_files):
    yield from _names()
    yield from _settings()
    yield from _commands(app)
    yield from _json_fields(plan_model.model_json_schema(mode="serialization", schema_generator=_NamesOnly))
    yield from (f"plan.csv column {column}" for column in csv_columns)
    yield from (f"published file {name}" for name in published_files)


def entry_point(dotted):
    module, _, name = dotted.rpartition(".")
    target = getattr(importlib.import_module(module), name)
    yield f"entry point {dotted} is {getattr(target, 'name', 'a function')}"
    yield from _parameters(f"entry point {dotted}", target)


def _names():
    for name in pylonplan.__all__:
        value = getattr(pylonplan, name)
        yield f"name {name}"
        if hasattr(value, "exit_code"):
            yield f"error {name} exits with {value.exit_code}"
            yield from (f"error {name} is a {base.__name__}" for base in value.__mro__[1:-2])
        elif name != "Settings":
            yield from _parameters(name, value)
        if hasattr(value, "fn"):
            yield from (f"flow {value.name} takes {each}" for each in value.parameters.properties)


def _parameters(owner, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"{owner} requires {[each.name for each in parameters if each.default is each.empty]}"
    for position, each in enumerate(parameters):
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{owner} argument {position} {each.name}{default} {each.kind.name.lower()}"


def _settings():
    for name, field in pylonplan.Settings.model_fields.items():
        default = field.default.as_posix() if isinstance(field.default, Path) else field.default
        yield f"setting {name} as {field.alias or name} = {default}"
        for part in (field.annotation, *get_args(field.annotation)):
            if get_origin(part) is Literal:
                yield from (f"setting {name} may be {choice}" for choice in get_args(part))


def _commands(app):
    for command in app:
        yield f"command {command}"
        if not command.startswith("-"):
            for argument in app[command].assemble_argument_collection():
                yield from (f"command {command} {name}" for name in argument.names)


def _json_fields(schema):
    def fields(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for name, child in node.get("properties", {}).items():
            yield f"plan.json field {path}.{name}"
            yield from fields(child, f"{path}.{name}")
        for child in [*node.get("anyOf", []), *filter(None, [node.get("items")])]:
            yield from fields(child, path)

    return fields(schema, "")
