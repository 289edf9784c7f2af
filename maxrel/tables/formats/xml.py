"""Reading XML from anyone: no entity is expanded, nothing is fetched, and size and depth are bounded."""

import re
from dataclasses import dataclass, field
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from maxrel.core.errors import InputError
from maxrel.core.table import Upload

MAX_DEPTH = 10_000
MAX_TAGS = 2_000_000

_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|apos|quot);)[^#\s&;<>\"']+;")


@dataclass(eq=False, repr=False, slots=True)
class Tag:
    """An XML element. A name in a namespace reads ``{namespace}name``."""

    name: str
    attributes: dict[str, str]
    line: int
    children: list["Tag"] = field(default_factory=list)
    has_text: bool = False
    """Whether it holds anything but tags and white space."""


def read_xml(upload: Upload) -> Tag:
    """The outermost tag of a file. A document type that the file names is not opened."""
    builder = _Builder(upload.name)
    try:
        builder.parser.feed(upload.content)
        builder.parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{upload.name} declares an XML entity, and entities are never expanded. "
            "Write its text in place, and remove the <!ENTITY> declaration."
        ) from None
    except ParseError as error:
        raise InputError(
            f"{upload.name}, line {error.position[0]}: this is not well-formed XML "
            f"({ErrorString(error.code)}). Correct it, or export the file again."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{upload.name} names an encoding that cannot be read. Save it as UTF-8.") from None
    # Where an unread document type might declare an entity, expat drops it from an attribute in silence.
    if builder.has_doctype and _ENTITY.search(upload.content.replace(b"\0", b"")):
        raise InputError(f"{upload.name} uses an XML entity, and entities are never expanded. Write it out.")
    return builder.open[0].children[0]


class _Builder:
    """The parser's target. It stops at a limit before the rest of the file is parsed."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.open = [Tag("", {}, 0)]
        self.count = 0
        self.parser = DefusedXMLParser(target=self, forbid_entities=True, forbid_external=True)
        self.expat = self.parser.parser
        self.expat.StartDoctypeDeclHandler = self._doctype
        self.has_doctype = False

    def _doctype(self, name: str, system: str | None, public: str | None, has_subset: int) -> None:
        self.has_doctype = system is not None or bool(has_subset)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = Tag(name, attributes, self.expat.CurrentLineNumber)
        self.count += 1
        if len(self.open) > MAX_DEPTH:
            raise InputError(
                f"{self.file}, line {tag.line}: tags are nested more than {MAX_DEPTH:,} deep, which is "
                "the limit. Define the inner parts separately, and refer to them by name."
            )
        if self.count > MAX_TAGS:
            raise InputError(f"{self.file} has more than {MAX_TAGS:,} tags, which is the limit. Split it.")
        self.open[-1].children.append(tag)
        self.open.append(tag)

    def end(self, name: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        if text.strip():
            self.open[-1].has_text = True
