"""The units that a model states. Nothing is converted, so its laws must keep to one unit of time."""

from collections.abc import Sequence

from maxrel.structure.openpsa.definitions import Definitions
from maxrel.tables.formats.xml import Tag

_MEASURES = {"hours": "time", "years": "time", "hours-1": "rate", "years-1": "rate", "fit": "rate"}
_PLAIN = ("", "bool", "int", "float", "demands")

UNKNOWN = "unknown"
"""The unit of what arithmetic makes from years or FIT. It may or may not have converted them."""
MISSION = "the unit of the mission time"
"""That of a mission time that states none. It is whichever the rates have."""
ANY = "any"
"""That of a bare 0, and of what arithmetic makes from the mission time and plain numbers."""


class Units:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.time_unit = ""
        self.in_doubt = False

    def stated(self, tag: Tag, known: str) -> str:
        """The unit that a tag gives to a value, which must be any that the value is known to have."""
        unit = tag.attributes.get("unit", "").strip()
        if unit in _PLAIN:
            return known
        if unit not in _MEASURES:
            raise self.definitions.error(tag, f'unit="{unit}" is not supported. Give rates in hours-1.')
        if known in _MEASURES and known != unit:
            raise self.definitions.error(tag, f'unit="{unit}" is given to a value in {known}. Keep one.')
        return unit

    def computed(self, units: Sequence[str]) -> str:
        """The unit of the result of arithmetic. From hours it is none, which the format takes in hours."""
        if any(unit not in ("", "hours", "hours-1", MISSION, ANY) for unit in units):
            return UNKNOWN
        return ANY if MISSION in units and {*units} <= {"", MISSION, ANY} else ""

    def check_law(self, tag: Tag, owner: str, measures: Sequence[str], units: Sequence[str]) -> None:
        """Refuse arguments whose units show them to be out of order, or not in the model's unit of time."""
        for measure, unit in zip(measures, units, strict=True):
            if ("time" if unit == MISSION else _MEASURES.get(unit, measure)) != measure:
                order = ", ".join(f"a {word}" for word in measures[:-1])
                raise self.definitions.error(
                    tag,
                    f'the <{tag.name}> of "{owner}" takes {order} and then a time, '
                    f"but its {measure} is in {unit}.",
                )
        for measure, unit in zip(measures, units, strict=True):
            if unit == "fit":
                raise self.definitions.error(
                    tag, 'unit="fit" is not supported. Give rates in hours-1: 20 FIT is 2e-8 per hour.'
                )
            self.in_doubt |= unit == UNKNOWN
            if measure != "number" and unit not in (UNKNOWN, MISSION, ANY):
                self._keep_to(unit, tag)

    def check_probability(self, tag: Tag, name: str, unit: str) -> None:
        if unit in _MEASURES or unit == MISSION:
            raise self.definitions.error(
                tag,
                f'the probability of "{name}" is in {unit}, but a probability has no unit. '
                "Put a rate and a time in an <exponential>.",
            )
        self.in_doubt |= unit == UNKNOWN

    def _keep_to(self, unit: str, tag: Tag) -> None:
        time_unit = unit.removesuffix("-1") or "hours"
        self.time_unit = self.time_unit or time_unit
        if time_unit != self.time_unit:
            raise self.definitions.error(
                tag,
                "a rate or time in hours, or with no unit, which the format takes in hours, is mixed with "
                "years. Give all rates and times in one unit.",
            )
