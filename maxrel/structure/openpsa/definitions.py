"""What an Open-PSA file defines, and which definition each of its references means."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from maxrel.core.errors import InputError
from maxrel.core.text import listed, suggestion
from maxrel.tables.formats.xml import Tag

EVENTS = ("gate", "basic-event", "house-event", "event")

_REMARKS = ("label", "attributes")
_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_CONTENTS = {
    "opsa-mef": ("define-fault-tree", "model-data", "define-gate", *_DATA),
    "open-psa": ("define-fault-tree", "model-data", "define-gate", *_DATA),
    "define-fault-tree": ("define-gate", "define-component", *_DATA),
    "define-component": ("define-gate", "define-component", *_DATA),
    "model-data": _DATA,
}
_MAX_CONTAINERS = 100


@dataclass(frozen=True, eq=False)
class Definition:
    kind: str
    name: str
    """A private definition goes by its full path."""
    path: str
    """That of its container, with a final dot."""
    tag: Tag


class Definitions:
    """The gates, events and parameters of one file. Events share one set of names, parameters another."""

    def __init__(self, file: str, root: Tag) -> None:
        self.file, self.root = file, root
        self._all: list[Definition] = []
        self._known: dict[tuple[bool, str], Definition] = {}
        if root.name not in ("opsa-mef", "open-psa"):
            raise self.error(root, f"an Open-PSA fault tree begins with <opsa-mef>, not <{root.name}>.")
        self._collect(root, "", "public")

    def of_kind(self, kind: str) -> list[Definition]:
        return [definition for definition in self._all if definition.kind == kind]

    def find(self, reference: Tag, user: Definition) -> Definition:
        """A name is sought in the user's own container, and then as a public name or a full path."""
        name, is_parameter = self.attribute(reference, "name"), reference.name == "parameter"
        kind = reference.attributes.get("type", "event") if reference.name == "event" else reference.name
        found = self._known.get((is_parameter, user.path + name)) or self._known.get((is_parameter, name))
        if found is None:
            near = suggestion(name, (other.name for other in self._all))
            raise self.error(reference, f'"{user.name}" uses {kind} "{name}", which is not defined.{near}')
        if kind not in ("event", found.kind):
            raise self.error(reference, f'"{name}" is used as a {kind}, but defined as a {found.kind}.')
        return found

    def in_order(self, needs: Mapping[Definition, Iterable[Definition]]) -> list[Definition]:
        """The keys, each after those that it needs."""
        try:
            return [item for item in TopologicalSorter(needs).static_order() if item in needs]
        except CycleError as error:
            cycle = error.args[1][::-1]
            names = [item.name for item in cycle]
            shown = " → ".join(names if len(names) <= 12 else [*names[:8], "…", *names[-3:]])
            raise self.error(
                cycle[0].tag, f"there is a cycle among {cycle[0].kind}s: {shown}. Remove one of these links."
            ) from None

    def body(self, definition: Definition) -> Tag | None:
        """The formula or expression of a definition."""
        tags = [tag for tag in definition.tag.children if tag.name not in _REMARKS]
        if len(tags) > 1:
            raise self.error(
                tags[1], f'"{definition.name}" holds <{tags[1].name}> after <{tags[0].name}>. Keep only one.'
            )
        return tags[0] if tags else None

    def expect(self, tag: Tag, names: Collection[str]) -> None:
        """Refuse any other construct, by name."""
        if tag.name not in names:
            allowed = listed((f"<{name}>" for name in names), "or")
            raise self.error(tag, f"<{tag.name}> is not supported here. Use {allowed}.")
        if tag.has_text:
            raise self.error(tag, f"<{tag.name}> holds loose text. Remove it, or put it in a <label>.")

    def count(self, tag: Tag, wanted: int | None) -> None:
        """Refuse a tag with another number of tags inside it. None stands for one or more."""
        size = len(tag.children)
        if size == 0 if wanted is None else size != wanted:
            number = "one or more" if wanted is None else wanted or "none"
            inside = f", starting with <{tag.children[0].name}>" if size else ""
            raise self.error(tag, f"<{tag.name}> has {size} inputs{inside}. It takes {number}.")

    def attribute(self, tag: Tag, key: str) -> str:
        text = tag.attributes.get(key, "").strip()
        if not text:
            raise self.error(tag, f'<{tag.name}> has no {key}. Add {key}="…".')
        return text

    def error(self, tag: Tag, text: str) -> InputError:
        return InputError(f"{self.file}, line {tag.line}: {text}")

    def _collect(self, container: Tag, path: str, inherited: str, depth: int = 0) -> None:
        if depth > _MAX_CONTAINERS:
            raise self.error(container, f"components are nested more than {_MAX_CONTAINERS} deep, the limit.")
        for tag in container.children:
            if tag.name in _REMARKS:
                continue
            self.expect(tag, _CONTENTS[container.name])
            role = tag.attributes.get("role", inherited).strip()
            if role not in ("public", "private"):
                raise self.error(tag, f'<{tag.name}> has role="{role}". Write public or private.')
            if tag.name == "model-data":
                self._collect(tag, path, role)
            elif tag.name in _CONTENTS:
                self._collect(tag, f"{path}{self.attribute(tag, 'name')}.", role, depth + 1)
            else:
                self._define(tag, path, role)

    def _define(self, tag: Tag, path: str, role: str) -> None:
        kind, name = tag.name.removeprefix("define-"), self.attribute(tag, "name")
        definition = Definition(kind, name if role == "public" else path + name, path, tag)
        self._all.append(definition)
        for alias in (definition.name, path + name):
            earlier = self._known.setdefault((kind == "parameter", alias), definition)
            if earlier is not definition:
                raise self.error(tag, f'"{alias}" is already defined on line {earlier.tag.line}. Keep one.')
