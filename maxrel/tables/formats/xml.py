"""Reading XML from anyone: no entity is expanded, nothing is fetched, and size and depth are bounded."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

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


class Handler:
    """Receives the elements of one XML document in turn. A document type that it names is not opened."""

    def __init__(self, file: str, namespaces: bool = False) -> None:
        self.file = file
        self.parser = expat.ParserCreate(namespace_separator="}" if namespaces else None)
        self._has_doctype = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element opens."""

    def end(self, tag: str) -> None:
        """An element closes."""

    def text(self, text: str) -> None:
        """Text stands between two tags."""

    def read(self, content: bytes | str) -> None:
        """Pass the whole document to the three methods above."""
        parser = self.parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text
        parser.StartDoctypeDeclHandler, parser.EntityDeclHandler = self._doctype, self._entity
        try:
            parser.Parse(content, True)
        except expat.ExpatError as error:
            raise InputError(
                f"{self.file}, line {error.lineno}: this is not well-formed XML "
                f"({expat.ErrorString(error.code)}). Correct it, or export the file again."
            ) from None
        except (LookupError, ValueError):
            if expat.ErrorString(parser.ErrorCode) != expat.errors.XML_ERROR_UNKNOWN_ENCODING:
                raise
            raise InputError(
                f"{self.file} names an encoding that cannot be read. Save it as UTF-8."
            ) from None
        # Where an unread document type might declare an entity, expat drops it from an attribute in silence.
        if self._has_doctype:
            signs = content.encode() if isinstance(content, str) else content.replace(b"\0", b"")
            if _ENTITY.search(signs):
                self._entity()

    def _doctype(self, name: str, system: str | None, public: str | None, has_subset: int) -> None:
        self._has_doctype = system is not None or bool(has_subset)

    def _entity(self, *_: object) -> None:
        raise InputError(
            f"{self.file} declares XML entities or uses them, and entities are never expanded. "
            "Write their text in place, and remove any <!ENTITY> declaration."
        )


def read_xml(upload: Upload) -> Tag:
    """The outermost tag of a file."""
    tree = _Tree(upload.name)
    tree.read(upload.content)
    return tree.open[0].children[0]


class _Tree(Handler):
    """It stops at a limit before the rest of the file is parsed."""

    def __init__(self, file: str) -> None:
        super().__init__(file, namespaces=True)
        self.open = [Tag("", {}, 0)]
        self.count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self.parser.CurrentLineNumber
        self.count += 1
        if len(self.open) > MAX_DEPTH:
            raise InputError(
                f"{self.file}, line {line}: tags are nested more than {MAX_DEPTH:,} deep, which is "
                "the limit. Define the inner parts separately, and refer to them by name."
            )
        if self.count > MAX_TAGS:
            raise InputError(f"{self.file} has more than {MAX_TAGS:,} tags, which is the limit. Split it.")
        element = Tag(_braced(tag), {_braced(key): value for key, value in attributes.items()}, line)
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, tag: str) -> None:
        self.open.pop()

    def text(self, text: str) -> None:
        if text.strip():
            self.open[-1].has_text = True


def _braced(name: str) -> str:
    return "{" + name if "}" in name else name
