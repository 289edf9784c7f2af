"""The probabilities of basic events in an Open-PSA file: constants and exponential laws."""

import math
import re
from typing import NamedTuple

from maxrel.structure.openpsa_names import Definition, Definitions
from maxrel.tables.xml import Tag

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_PLAIN = ("float", "int", "parameter", "system-mission-time")
_NO_TIME_UNITS = ("", "bool", "int", "float", "demands")


class _Exponential(NamedTuple):
    rate: float
    time: float | None


_Value = float | _Exponential | None
"""None is the mission time, which the file does not give."""


class Chances:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.values: dict[Definition, _Value] = {}
        self.time_unit = ""
        needs = {parameter: self._needs(parameter) for parameter in definitions.of_kind("parameter")}
        for parameter in definitions.in_order(needs):
            self._check_unit(parameter.tag)
            self.values[parameter] = self._value(self._expression(parameter), parameter)

    def of(self, event: Definition) -> tuple[float, float, float]:
        """Reliability, unreliability and failure rate: the one that says it best, and NaN for the others."""
        value = self._value(self._expression(event), event)
        if isinstance(value, _Exponential):
            if value.time is None:
                return math.nan, math.nan, value.rate
            exposure = value.rate * value.time
            if exposure > 1:
                return math.exp(-exposure), math.nan, math.nan
            value = -math.expm1(-exposure)
        if value is None or not 0 <= value <= 1:
            given = "the mission time" if value is None else repr(value)
            raise self.definitions.error(
                event.tag, f'the probability of "{event.name}" is {given}. It must be from 0 to 1.'
            )
        return math.nan, value, math.nan

    def _expression(self, owner: Definition) -> Tag:
        body = self.definitions.body(owner)
        if body is None:
            raise self.definitions.error(owner.tag, f'"{owner.name}" has no value. Add <float value="…"/>.')
        self.definitions.expect(body, (*_PLAIN, "exponential"))
        return body

    def _needs(self, parameter: Definition) -> list[Definition]:
        body = self._expression(parameter)
        references = [tag for tag in (body, *body.children) if tag.name == "parameter"]
        return [self.definitions.find(tag, parameter) for tag in references]

    def _value(self, tag: Tag, owner: Definition) -> _Value:
        if tag.name == "exponential":
            return self._exponential(tag, owner)
        self.definitions.count(tag, 0)
        self._check_unit(tag)
        if tag.name == "parameter":
            return self.values[self.definitions.find(tag, owner)]
        if tag.name == "system-mission-time":
            return None
        text = self.definitions.attribute(tag, "value")
        if not (_NUMBER.fullmatch(text) and math.isfinite(float(text))):
            raise self.definitions.error(tag, f'"{owner.name}" has value="{text}". Write a number, as 0.01.')
        return float(text)

    def _exponential(self, tag: Tag, owner: Definition) -> _Exponential:
        self.definitions.count(tag, 2)
        for child in tag.children:
            self.definitions.expect(child, _PLAIN)
        rate, time = (self._value(child, owner) for child in tag.children)
        if isinstance(rate, float) and not isinstance(time, _Exponential) and min(rate, time or 0) >= 0:
            return _Exponential(rate, time)
        raise self.definitions.error(
            tag, f'the <exponential> of "{owner.name}" takes a rate and then a time, neither below 0.'
        )

    def _check_unit(self, tag: Tag) -> None:
        """Nothing is converted, so a file must keep to one unit of time."""
        unit = tag.attributes.get("unit", "").strip()
        if unit in _NO_TIME_UNITS:
            return
        base = unit.removesuffix("-1")
        if base not in ("hours", "years"):
            raise self.definitions.error(tag, f'unit="{unit}" is not supported. Give rates in hours-1.')
        self.time_unit = self.time_unit or base
        if base != self.time_unit:
            raise self.definitions.error(
                tag, f'unit="{unit}" is mixed with {self.time_unit}. Give all rates and times in one unit.'
            )
