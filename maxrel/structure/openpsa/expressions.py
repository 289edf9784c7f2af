"""The probabilities of basic events in an Open-PSA file: constants and exponential laws."""

import math
import re
from typing import NamedTuple

from maxrel.structure.openpsa.definitions import Definition, Definitions
from maxrel.tables.formats.xml import Tag

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_PLAIN = ("float", "int", "parameter", "system-mission-time")
_TIMES, _RATES = ("hours", "years"), ("hours-1", "years-1")
_NO_TIME_UNITS = ("", "bool", "int", "float", "demands")


class _Exponential(NamedTuple):
    rate: float
    time: float | None


_Value = float | _Exponential | None
"""None is the mission time, which the file does not give."""


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.values: dict[Definition, _Value] = {}
        self.units: dict[Definition, str] = {}
        self.time_unit = ""
        needs = {parameter: self._needs(parameter) for parameter in definitions.of_kind("parameter")}
        for parameter in definitions.in_order(needs):
            body = self._expression(parameter)
            self.values[parameter] = self._value(body, parameter)
            self.units[parameter] = self._stated_unit(parameter.tag, self._unit(body, parameter))

    def of(self, event: Definition) -> tuple[float, float, float]:
        """Reliability, unreliability and failure rate: the one that says it best, and NaN for the others."""
        body = self._expression(event)
        value = self._value(body, event)
        if unit := self._unit(body, event):
            raise self.definitions.error(
                event.tag,
                f'the probability of "{event.name}" is in {unit}, but a probability has no unit. '
                "Put a rate and a time in an <exponential>.",
            )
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
        rate_unit, time_unit = (self._unit(child, owner) for child in tag.children)
        if rate_unit in _TIMES or time_unit in _RATES:
            raise self.definitions.error(
                tag,
                f'the <exponential> of "{owner.name}" takes a rate and then a time, but its '
                + (f"rate is in {rate_unit}." if rate_unit in _TIMES else f"time is in {time_unit}."),
            )
        if not isinstance(rate, float) or isinstance(time, _Exponential) or min(rate, time or 0) < 0:
            raise self.definitions.error(
                tag, f'the <exponential> of "{owner.name}" takes a rate and then a time, neither below 0.'
            )
        if not rate_unit or not (time_unit or time is None):
            self._keep_to("hours", tag, "a rate or time with no unit, which the format takes in hours,")
        return _Exponential(rate, time)

    def _unit(self, tag: Tag, owner: Definition) -> str:
        """The unit of an expression, or "" if it is neither a time nor a rate."""
        is_reference = tag.name == "parameter"
        return self._stated_unit(tag, self.units[self.definitions.find(tag, owner)] if is_reference else "")

    def _stated_unit(self, tag: Tag, known: str) -> str:
        """The unit that a tag gives to a value, which must be any that the value is known to have."""
        unit = tag.attributes.get("unit", "").strip()
        if unit in _NO_TIME_UNITS:
            return known
        if unit not in (*_TIMES, *_RATES):
            raise self.definitions.error(tag, f'unit="{unit}" is not supported. Give rates in hours-1.')
        self._keep_to(unit.removesuffix("-1"), tag, f'unit="{unit}"')
        if known not in ("", unit):
            raise self.definitions.error(tag, f'unit="{unit}" is given to a value in {known}. Keep one.')
        return unit

    def _keep_to(self, time_unit: str, tag: Tag, subject: str) -> None:
        """Nothing is converted, so a file must keep to one unit of time."""
        self.time_unit = self.time_unit or time_unit
        if time_unit != self.time_unit:
            raise self.definitions.error(
                tag, f"{subject} is mixed with {self.time_unit}. Give all rates and times in one unit."
            )
