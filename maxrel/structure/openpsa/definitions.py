"""What the files of an Open-PSA model define, and which definition each reference means."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from pathlib import PureWindowsPath

from maxrel.core.errors import InputError
from maxrel.core.text import listed, suggestion
from maxrel.tables.formats.xml import Tag

EVENTS = ("gate", "basic-event", "house-event", "event")

REMARKS = ("label", "attributes")
_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_LOGIC = ("define-gate", "define-CCF-group", *_DATA)
_CONTENTS = {
    "opsa-mef": ("define-fault-tree", "model-data", *_LOGIC),
    "open-psa": ("define-fault-tree", "model-data", *_LOGIC),
    "define-fault-tree": ("define-component", *_LOGIC),
    "define-component": ("define-component", *_LOGIC),
    "model-data": (*_DATA, "define-CCF-group"),
}
_EVENT_TREE_LAYER = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
)
_REFUSED = {
    "define-alignment": "Solve each phase by itself, with its house events set.",
    "define-substitution": "It would change the cut sets. Write it as gates, or remove it.",
    "define-extern-library": "A model is data, and no code that it names is run.",
    "define-extern-function": "A model is data, and no code that it names is run.",
}
_INCLUDES = {"include": "file", "{http://www.w3.org/2001/XInclude}include": "href"}
_MAX_CONTAINERS = 100


@dataclass(frozen=True, eq=False)
class Definition:
    kind: str
    name: str
    """A private definition goes by its full path."""
    path: str
    """That of its container, with a final dot."""
    tag: Tag
    is_public: bool = True


class Definitions:
    """The gates, events, parameters and common-cause groups of a model. Events share one set of names."""

    def __init__(self, files: Mapping[Tag, str]) -> None:
        """``files`` has the outermost tag of each file, with the file's name."""
        self.files = files
        self.event_trees: list[Tag] = []
        """The event trees, and the rules and initiating events that go with them."""
        self._all: list[Definition] = []
        self._known: dict[tuple[str, str], Definition] = {}
        for root in files:
            if root.name not in ("opsa-mef", "open-psa"):
                raise self.error(root, f"an Open-PSA fault tree begins with <opsa-mef>, not <{root.name}>.")
            self._collect(root, "", "public")

    def of_kind(self, kind: str) -> list[Definition]:
        return [definition for definition in self._all if definition.kind == kind]

    def find(self, reference: Tag, user: Definition) -> Definition:
        """A name is sought in the user's own container, and then as a public name or a full path."""
        name, kind = self.attribute(reference, "name"), reference.name
        if kind == "event":
            kind = reference.attributes.get("type", "").strip() or kind
        found = self.named(kind, user.path + name) or self.named(kind, name)
        if found is None:
            near = suggestion(name, (other.name for other in self._all))
            raise self.error(
                reference,
                f'"{user.name}" uses {kind} "{name}", which is not defined.{near} '
                "If another file defines it, name that file too.",
            )
        if kind not in ("event", found.kind):
            raise self.error(reference, f'"{name}" is used as a {kind}, but defined as a {found.kind}.')
        return found

    def named(self, kind: str, name: str) -> Definition | None:
        """What a public name or a full path stands for, among the names that this kind shares."""
        return self._known.get((_namespace(kind), name))

    def member(self, reference: Tag, group: Definition) -> Definition:
        """A member of a common-cause group. The group defines it, unless the model does so too."""
        name = self.attribute(reference, "name")
        is_global = group.is_public or "." in name
        if self.named("event", group.path + name) or (is_global and self.named("event", name)):
            return self.find(reference, group)
        return self._define("basic-event", reference, group.path, group.is_public)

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
        tags = [tag for tag in definition.tag.children if tag.name not in REMARKS]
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
        self.refuse_text(tag)

    def refuse_text(self, tag: Tag) -> None:
        if tag.has_text:
            raise self.error(tag, f"<{tag.name}> holds loose text. Remove it, or put it in a <label>.")

    def count(self, tag: Tag, wanted: Sequence[int] | None) -> None:
        """Refuse a tag with another number of tags inside it. None stands for one or more."""
        size = len(tag.children)
        if size == 0 if wanted is None else size not in wanted:
            number = "one or more" if wanted is None else listed((str(n or "none") for n in wanted), "or")
            inside = f", starting with <{tag.children[0].name}>" if size else ""
            raise self.error(tag, f"<{tag.name}> has {size} inputs{inside}. It takes {number}.")

    def attribute(self, tag: Tag, key: str) -> str:
        text = tag.attributes.get(key, "").strip()
        if not text:
            raise self.error(tag, f'<{tag.name}> has no {key}. Add {key}="…".')
        return text

    def boolean(self, tag: Tag) -> bool:
        self.count(tag, [0])
        text = self.attribute(tag, "value")
        if text not in ("true", "1", "false", "0"):
            raise self.error(tag, f'<{tag.name}> has value="{text}". Write true or false.')
        return text in ("true", "1")

    def cite(self, tag: Tag) -> str:
        file = self._file_of[tag] if len(self.files) > 1 else next(iter(self.files.values()))
        return f"{file}, line {tag.line}"

    def error(self, tag: Tag, text: str) -> InputError:
        return InputError(f"{self.cite(tag)}: {text}")

    @cached_property
    def _file_of(self) -> dict[Tag, str]:
        return {tag: file for root, file in self.files.items() for tag in descendants(root)}

    def _collect(self, container: Tag, path: str, inherited: str, depth: int = 0) -> None:
        if depth > _MAX_CONTAINERS:
            raise self.error(container, f"components are nested more than {_MAX_CONTAINERS} deep, the limit.")
        for tag in container.children:
            if tag.name in REMARKS:
                continue
            if tag.name in _REFUSED:
                raise self.error(tag, f"<{tag.name}> is not supported. {_REFUSED[tag.name]}")
            if tag.name in _EVENT_TREE_LAYER:
                self.event_trees.append(tag)
                continue
            if tag.name in _INCLUDES:
                self._check_include(tag, depth)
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
                self._define(tag.name.removeprefix("define-"), tag, path, role == "public")

    def _check_include(self, tag: Tag, depth: int) -> None:
        """No file is opened because another names it. It is part of the model if the user named it too."""
        file = self.attribute(tag, _INCLUDES[tag.name])
        if depth:
            raise self.error(tag, "<include> is not supported in a container. Put it under <opsa-mef>.")
        if PureWindowsPath(file).name not in {PureWindowsPath(name).name for name in self.files.values()}:
            raise self.error(
                tag, f'<include> asks for "{file}", and only the files that you name are opened. Name it too.'
            )

    def _define(self, kind: str, tag: Tag, path: str, is_public: bool) -> Definition:
        name = self.attribute(tag, "name")
        definition = Definition(kind, name if is_public else path + name, path, tag, is_public)
        self._all.append(definition)
        for alias in (definition.name, path + name):
            earlier = self._known.setdefault((_namespace(kind), alias), definition)
            if earlier is not definition:
                raise self.error(tag, f'"{alias}" is already defined in {self.cite(earlier.tag)}. Keep one.')
        return definition


def descendants(root: Tag) -> Iterator[Tag]:
    """A tag and all that are inside it, each before its children."""
    tags = [root]
    for tag in tags:
        yield tag
        tags.extend(tag.children)


def _namespace(kind: str) -> str:
    return kind if kind in ("parameter", "CCF-group") else "event"
