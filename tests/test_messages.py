"""The catalogue is complete in every language, and a message keeps its meaning when it is stored."""

import ast
import pickle
import re
import string

import pytest
from pydantic import TypeAdapter

from pylonplan.planner.messages import LANGUAGES, Message, counted, joined, some_of, translated
from pylonplan.planner.messages.message import CATALOGUE, topic_entries
from tests.shared_data import ROOT

ENTRIES = {
    f"{path.stem}.{name}": entry
    for path in CATALOGUE.glob("*.toml")
    for name, entry in topic_entries(path.stem).items()
}
UNSHOWN = {"n", "rest"}  # arguments that an entry need not show
SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for folder in ("flows", "tasks", "planner", "src")
    for path in (ROOT / folder).rglob("*.py")
}
NODES = [node for tree in SOURCES.values() for node in ast.walk(tree)]
TEMPLATES = "".join(
    path.read_text(encoding="utf-8") for folder in ("planner", "src") for path in (ROOT / folder).rglob("*.html")
)


def placeholders(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name is not None}


def calls():
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call):
                yield f"{path}:{node.lineno}", getattr(node.func, "id", getattr(node.func, "attr", "")), node


def test_every_entry_has_every_language_with_the_same_placeholders():
    assert [code for code, entry in ENTRIES.items() if not set(LANGUAGES) <= set(entry) <= {*LANGUAGES, "en_one"}] == []
    assert [code for code, entry in ENTRIES.items() if placeholders(entry["en"]) != placeholders(entry["zh"])] == []
    singulars = {code: entry for code, entry in ENTRIES.items() if "en_one" in entry}
    assert [code for code, each in singulars.items() if placeholders(each["en_one"]) - placeholders(each["en"])] == []


def test_no_chinese_entry_is_an_english_sentence():
    english = re.compile(r"[a-z]{2,} [a-z]{2,}")
    texts = {code: re.sub(r"`.*?`", "", entry["zh"]) for code, entry in ENTRIES.items()}
    assert [code for code, text in texts.items() if english.search(text) and not re.search("[一-鿿]", text)] == []


def test_the_chinese_has_one_word_for_the_list_and_one_for_what_is_fixed():
    assert [code for code, entry in ENTRIES.items() if re.search("清单|固定", entry["zh"])] == []


def test_every_message_in_the_source_has_an_entry_and_its_arguments():
    faults, checked = [], 0
    for place, name, call in calls():
        if name == "Message" and call.args and isinstance(call.args[0], ast.Constant):
            entry, given = ENTRIES.get(call.args[0].value), {each.arg for each in call.keywords}
            checked += 1
            if entry is None or (None not in given and placeholders(entry["en"]) | UNSHOWN != given | UNSHOWN):
                faults.append(f"{place} {call.args[0].value}")
    assert checked
    assert faults == []


def test_a_message_is_its_english_text_and_translates_with_its_parts():
    message = joined([counted(1, "pylon"), some_of(["A 1", "A 2", "A 3"], 2)], "semicolon")
    assert message == "1 pylon; A 1, A 2 and 1 more"
    assert translated(message, "zh") == "1 基杆塔；A 1、A 2，另有 1 项"


@pytest.mark.parametrize("way", ["json", "pickle"])
def test_a_stored_message_can_still_be_translated(way):
    message, adapter = joined([counted(1200, "pylon"), "{name}"], "comma"), TypeAdapter(Message)
    back = adapter.validate_json(adapter.dump_json(message)) if way == "json" else pickle.loads(pickle.dumps(message))
    assert (back, translated(back, "zh")) == ("1,200 pylons, {name}", "1,200 基杆塔、{name}")


@pytest.mark.parametrize("stored", ["Old words.", {"code": "gone.entry", "arguments": {}, "text": "Old words."}])
def test_a_stored_message_without_an_entry_keeps_its_text(stored):
    assert translated(Message.restored(stored), "zh") == "Old words."


def words_in_the_source():
    """Every quoted text, and the names of classes, fields and arguments, from which codes are built too."""
    for node in NODES:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield re.sub("[ -]", "_", node.value)
        elif isinstance(node, ast.AnnAssign):
            yield ast.unparse(node.target)
        elif isinstance(node, ast.ClassDef | ast.arg):
            yield getattr(node, "name", None) or node.arg
    yield from re.findall(r"""["']([\w.]+)["']""", TEMPLATES)


def patterns_of_built_codes():
    """From `f"help.{name}"` in Python, and from `"source_" ~ name` in a template."""
    for node in NODES:
        if isinstance(node, ast.JoinedStr):
            shape = "".join(part.value if isinstance(part, ast.Constant) else "*" for part in node.values)
            if re.fullmatch(r"[a-z_.*]+", shape) and re.search(r"[a-z][_.]\*|\*_[a-z]", shape):
                yield shape.replace(".", r"\.").replace("*", r"(\w+)")
    yield from (rf"{start}(\w+)" for start in re.findall(r"""["']([\w.]+_)["'] ?~""", TEMPLATES))


def test_no_entry_is_unused():
    words, patterns = set(words_in_the_source()), set(patterns_of_built_codes())

    def used(code):
        name = code.removesuffix("_as_route")  # an entry's twin, which `Terms` chooses under --crews
        name = name.partition(".")[2] if name.startswith("report_") else name  # `Words` needs no topic
        matches = filter(None, (re.fullmatch(pattern, name) for pattern in patterns))
        return (
            name in words
            or code.removesuffix("_as_route") in words
            or any(all(map(used, match.groups())) for match in matches)
        )

    separators = {"common.space", "common.comma", "common.semicolon", "common.line"}  # named inside entries
    assert not used("help.no_such_command")
    assert [code for code in ENTRIES if code not in separators and not used(code)] == []


def is_bare_text(node):
    """Whether an expression makes a plain string, which cannot be translated."""
    if isinstance(node, ast.IfExp):
        return is_bare_text(node.body) or is_bare_text(node.orelse)
    if isinstance(node, ast.BinOp):
        return is_bare_text(node.left) or is_bare_text(node.right)
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") == "str" or is_bare_text(getattr(node.func, "value", None))
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def test_nothing_is_said_to_a_person_as_bare_text():
    classes = [node for node in NODES if isinstance(node, ast.ClassDef)]
    errors = {"PylonplanError"}
    while more := {each.name for each in classes if errors & set(map(ast.unparse, each.bases))} - errors:
        errors |= more
    speakers = {*errors, ".say", ".warn", ".step", ".fail", ".result"}
    spoken = [
        (place, call.args[0])
        for place, name, call in calls()
        if call.args and (f".{name}" if isinstance(call.func, ast.Attribute) else name) in speakers
    ]
    assert len(spoken) > 50
    assert [place for place, words in spoken if is_bare_text(words)] == []
