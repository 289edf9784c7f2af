"""The zip file that holds the parts of an xlsx or ods workbook."""

import io
import posixpath
import zipfile
from urllib.parse import unquote

from maxrel.core.errors import InputError
from maxrel.core.table import Upload
from maxrel.tables import limits
from maxrel.tables.formats.xml import Handler


class Archive:
    """Parts by name, whatever the letter case and the kind of slash."""

    def __init__(self, upload: Upload) -> None:
        self.name = upload.name
        self._zip = zipfile.ZipFile(io.BytesIO(upload.content))
        self._parts = {_key(part.filename): part for part in self._zip.infolist()}
        if sum(part.file_size for part in self._zip.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{self.name} unpacks to more than the limit of {limits.UNPACKED_BYTES / 2**20:,.0f} MiB. "
                "Save the table alone as CSV."
            )

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def read(self, part: str) -> bytes:
        """A part's bytes, and no more of them than the archive admits to."""
        entry = self._parts[_key(part)]
        with self._zip.open(entry) as stream:
            content = stream.read(entry.file_size + 1)
        if b"<!ENTITY" in content:  # a part that only calamine parses must be refused like the rest
            Handler(self.name).read(content)
        return content

    def elements(self, part: str) -> list[tuple[str, dict[str, str]]]:
        """Each element of a small part in turn: its name without a prefix, and its attributes."""
        listing = _Listing(f"{self.name}, part {part}")
        listing.read(self.read(part))
        return listing.elements

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by id. "" is the whole package."""
        folder, name = posixpath.split(part)
        if (listing := f"{folder}/_rels/{name}.rels") not in self:
            return {}
        links = {}
        for tag, link in self.elements(listing):
            if tag == "Relationship":
                target = link["Target"].replace("\\", "/")
                beside = posixpath.join(folder, target)
                links[link["Id"]] = link["Type"].rpartition("/")[2], beside if beside in self else target
        return links


def _key(part: str) -> str:
    return posixpath.normpath(unquote(part).replace("\\", "/").lstrip("/")).casefold()


class _Listing(Handler):
    def __init__(self, file: str) -> None:
        super().__init__(file)
        self.elements: list[tuple[str, dict[str, str]]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.elements.append((tag.rpartition(":")[2], attributes))
