"""XML, parsed without expanding entities and searched without regard to namespaces."""

import re
from collections.abc import Iterator
from typing import cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ...messages import Message
from .table import UnreadableError

_CHUNK = 2**16


def parse_xml(text: str) -> Element:
    """The root, with namespaces taken off every tag and attribute."""
    try:
        root = _parsed(_undeclared(text))
    except DefusedXmlException:
        raise UnreadableError(Message("formats.xml_entities")) from None
    except ParseError as error:
        raise UnreadableError(Message("formats.damaged_xml", error=error)) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if element.attrib:
            element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    return root


def finished_elements(text: str) -> Iterator[Element]:
    """Each element as it ends, without its namespace. A caller that clears them can read a long file in little memory.

    defusedxml's parser is several times slower, which matters for a year of tracks. So entities are refused beforehand.
    """
    if "<!ENTITY" in text:
        raise UnreadableError(Message("formats.xml_entities"))
    text = _undeclared(text)
    parser: XMLPullParser[Element] = XMLPullParser(["end"])
    try:
        for start in range(0, len(text), _CHUNK):
            parser.feed(text[start : start + _CHUNK])
            yield from _ended(parser)
        parser.close()  # only now, so that what stands before a damaged end is not lost
        yield from _ended(parser)
    except ParseError as error:
        raise UnreadableError(Message("formats.damaged_xml", error=error)) from None


def _ended(parser: "XMLPullParser[Element]") -> Iterator[Element]:
    for _, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
        element.tag = element.tag.rpartition("}")[2]
        yield element


def _parsed(text: str) -> Element:
    try:
        return fromstring(text)
    except ParseError as error:
        if "unbound prefix" not in str(error):
            raise
    return fromstring(_with_prefixes_bound(text))


def _with_prefixes_bound(text: str) -> str:
    """ArcGIS and others use prefixes such as `xsi:` without declaring them."""
    root = re.search(r"<[A-Za-z][\w:.-]*([^<>]*)>", text)
    if root is None:
        return text
    used = set(re.findall(r"[<\s]([A-Za-z]\w{0,20}):[\w.-]{1,60}[\s=/>]", text)) - {"xml", "xmlns"}
    unbound = used - set(re.findall(r"xmlns:(\w+)", root[1]))
    declarations = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in sorted(unbound))
    return text[: root.start(1)] + declarations + text[root.start(1) :]


def _undeclared(text: str) -> str:
    """The text is decoded already, and the parser would refuse a declaration of GBK."""
    return re.sub(r"^\s*<\?xml[^>]*\?>", "", text)
