"""XML, read within limits. No entity is expanded, and nothing that a file points to is fetched."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from beamforming import InputError
from scenarios.limits import MAX_DEPTH, MAX_XML_ELEMENTS
from scenarios.readers.source import Source


@dataclass(slots=True)
class Element:
    """Tags and the names of attributes are in lower case, and a tag has no namespace."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    def all(self, *tags: str) -> Iterator["Element"]:
        """The elements below this one that have one of `tags`, but none inside those."""
        for child in self.children:
            if child.tag in tags:
                yield child
            else:
                yield from child.all(*tags)

    def text(self, tag: str | None = None) -> str:
        """The element's own text, or that of its first child with `tag`."""
        if tag is None:
            return "".join(self.pieces).strip()
        return next((child.text() for child in self.children if child.tag == tag), "")


def root_tag(source: Source) -> str | None:
    """The outermost tag in lower case, or None if the file is not XML."""
    if not source.head.startswith("<"):
        return None
    start = re.search(r"<(?:\w+:)?([A-Za-z][\w.-]*)[\s/>]", re.sub(r"(?s)<!--.*?(-->|$)", "", source.head))
    return start and start[1].lower()


def read_xml(source: Source, take: Callable[[Element], bool] = lambda element: False) -> Element:
    """The root element. `take` sees each element as it ends, and returns true to drop it from the tree."""
    from defusedxml import DefusedXmlException
    from defusedxml.expatreader import create_parser

    parser = create_parser(forbid_dtd=True)
    text = source.text.lstrip()
    skipped = source.text.count("\n", 0, len(source.text) - len(text))
    builder = _Builder(source.path, lambda: skipped + parser.getLineNumber(), take)
    parser.setContentHandler(builder)
    try:
        parser.feed(text)
        parser.close()
    except DefusedXmlException:
        raise entities_refused(source.path) from None
    except SAXParseException as error:
        line = skipped + (error.getLineNumber() or 1)
        raise InputError(f"{source.path}, line {line}: bad XML: {error.getMessage()}") from None
    return builder.open[0].children[0]


def entities_refused(path: str) -> InputError:
    return InputError(
        f"{path}: refused for its DOCTYPE, which can name an external entity or expand without limit; "
        "remove that declaration"
    )


class _Builder(ContentHandler):
    def __init__(self, path: str, line: Callable[[], int], take: Callable[[Element], bool]) -> None:
        super().__init__()
        self._path, self._line, self._take, self._count = path, line, take, 0
        self.open = [Element("", {}, 0)]

    def startElement(self, name: str, attrs: Any) -> None:
        self._count += 1
        if self._count > MAX_XML_ELEMENTS or len(self.open) > MAX_DEPTH:
            raise InputError(
                f"{self._path}, line {self._line()}: past the limit of {MAX_XML_ELEMENTS:,} XML elements, "
                f"{MAX_DEPTH} deep"
            )
        attributes = {key.lower(): value.strip() for key, value in attrs.items()}
        self.open.append(Element(name.rpartition(":")[2].lower(), attributes, self._line()))

    def endElement(self, name: str) -> None:
        element = self.open.pop()
        if len(self.open) == 1 or not self._take(element):
            self.open[-1].children.append(element)

    def characters(self, content: str) -> None:
        self.open[-1].pieces.append(content)
