"""The expressions of an Open-PSA model, checked and turned into the steps of a ``Program``."""

import math
import re
from typing import NamedTuple

from maxrel.structure.openpsa.arithmetic import ARITHMETIC, DEVIATES, histogram_means
from maxrel.structure.openpsa.definitions import Definition, Definitions, descendants
from maxrel.structure.openpsa.laws import ARGUMENTS, LAWS
from maxrel.structure.openpsa.program import MISSION_TIME, Program, Step, Undefined
from maxrel.structure.openpsa.units import ANY, MISSION, Units
from maxrel.tables.formats.xml import Tag

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_OPERATIONS = ARITHMETIC | DEVIATES | LAWS
_LEAVES = ("float", "int", "bool", "constant", "pi", "parameter", "system-mission-time")
_EVENT_TREE_TESTS = ("test-initiating-event", "test-functional-event")
_PAIRS = {"histogram": "bin", "switch": "case"}
_KNOWN = {*_OPERATIONS, *_LEAVES, *_EVENT_TREE_TESTS, *_PAIRS, "ite"}


class Term(NamedTuple):
    """A compiled expression."""

    step: int
    unit: str = ""
    uses: frozenset[str] = frozenset()
    """The laws and deviates in it, by the names of their tags."""


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.program, self.units = Program(), Units(definitions)
        self.notes: list[str] = []
        self._parameters: dict[Definition, Term] = {}
        needs = {parameter: self._needs(parameter) for parameter in definitions.of_kind("parameter")}
        for parameter in definitions.in_order(needs):
            term = self.of(parameter)
            self._parameters[parameter] = term._replace(unit=self.units.stated(parameter.tag, term.unit))

    def of(self, owner: Definition) -> Term:
        """The expression of a parameter or a basic event."""
        return self.compiled(self._body(owner), owner)

    def compiled(self, expression: Tag, owner: Definition) -> Term:
        tags, arguments = [expression], {}
        for tag in tags:
            arguments[tag] = self._arguments(tag)
            tags.extend(arguments[tag])
        terms: dict[Tag, Term] = {}
        for tag in reversed(tags):
            inner = [terms[argument] for argument in arguments[tag]]
            terms[tag] = self._operation(tag, inner, owner) if inner else self._leaf(tag, owner)
        return terms[expression]

    def _body(self, owner: Definition) -> Tag:
        body = self.definitions.body(owner)
        if body is None:
            raise self.definitions.error(owner.tag, f'"{owner.name}" has no value. Add <float value="…"/>.')
        return body

    def _needs(self, parameter: Definition) -> list[Definition]:
        tags = descendants(self._body(parameter))
        return [self.definitions.find(tag, parameter) for tag in tags if tag.name == "parameter"]

    def _arguments(self, tag: Tag) -> list[Tag]:
        """The expressions inside a tag, with those of each bin or case side by side."""
        definitions = self.definitions
        if tag.name not in _KNOWN:
            spelt = [f" Did you mean <{name}>?" for name in _KNOWN if name.lower() == tag.name.lower()]
            raise definitions.error(tag, f"<{tag.name}> is not supported in an expression.{''.join(spelt)}")
        definitions.refuse_text(tag)
        if tag.name in _OPERATIONS:
            definitions.count(tag, _OPERATIONS[tag.name].counts)
        else:
            definitions.count(tag, None if tag.name == "switch" else [3 if tag.name == "ite" else 0])
        if tag.name not in _PAIRS:
            return tag.children
        is_switch = tag.name == "switch"
        pairs = tag.children[:-1] if is_switch else tag.children[1:]
        if not (pairs or is_switch):
            raise definitions.error(tag, "<histogram> takes a lower bound and then one or more <bin>.")
        for pair in pairs:
            definitions.expect(pair, [_PAIRS[tag.name]])
            definitions.count(pair, [2])
        paired = [child for pair in pairs for child in pair.children]
        return [*paired, tag.children[-1]] if is_switch else [tag.children[0], *paired]

    def _leaf(self, tag: Tag, owner: Definition) -> Term:
        definitions = self.definitions
        if tag.name == "parameter":
            term = self._parameters[definitions.find(tag, owner)]
        elif tag.name == "system-mission-time":
            term = Term(MISSION_TIME, MISSION)
        elif tag.name in _EVENT_TREE_TESTS:
            text = f"{definitions.cite(tag)}: <{tag.name}> is not supported, as event trees are not solved."
            term = Term(self.program.constant(Undefined(text)))
        else:
            value = self._number(tag, owner)
            term = Term(self.program.constant(value), "" if value else ANY)
        return term._replace(unit=self.units.stated(tag, term.unit)) if "unit" in tag.attributes else term

    def _number(self, tag: Tag, owner: Definition) -> float:
        if tag.name == "pi":
            return math.pi
        if tag.name in ("bool", "constant"):
            return float(self.definitions.boolean(tag))
        text = self.definitions.attribute(tag, "value")
        if not (_NUMBER.fullmatch(text) and math.isfinite(float(text))):
            raise self.definitions.error(tag, f'"{owner.name}" has value="{text}". Write a number, as 0.01.')
        return float(text)

    def _operation(self, tag: Tag, arguments: list[Term], owner: Definition) -> Term:
        steps, units = [term.step for term in arguments], [term.unit for term in arguments]
        uses = frozenset[str]().union(*(term.uses for term in arguments))
        if tag.name in LAWS or tag.name in DEVIATES:
            uses |= {tag.name}
        where = f'{self.definitions.cite(tag)}: the <{tag.name}> of "{owner.name}"'
        function = _OPERATIONS[tag.name].function if tag.name in _OPERATIONS else None
        step = self.program.add(Step(function, steps, where))
        if tag.name not in LAWS:
            if tag.name == "histogram" and isinstance(self.program.values[step], float):
                self._note_histogram(where, [self.program.values[at] for at in steps])
            return Term(step, self.units.computed(units), uses)
        self.units.check_law(tag, owner.name, ARGUMENTS[tag.name, len(steps)].split(), units)
        if len(steps) == 11 and self.program.values[steps[9]] != 0:
            self.notes.append(f"{where} has a bad restart ω. It is applied after repairs, not after tests.")
        return Term(step, "", uses)

    def _note_histogram(self, where: str, values: list[float | Undefined | None]) -> None:
        means = histogram_means(*(value for value in values if isinstance(value, float)))
        readings = [
            f"its weight, the mean is {means.as_weights:.6g}",
            f"its value, the mean is {means.as_values:.6g}",
        ]
        taken, other = readings[::-1] if means.are_values else readings
        self.notes.append(
            f"{where} can be read in two ways. With each bin's second number as {taken}, which was used. "
            f"With it as {other}: if that is meant, write it as a <float>."
        )
