"""Common-cause groups. Each set of members that can fail together becomes a basic event of its own.

A member then fails if any set that holds it does. In a group of n, whose members each fail with
probability Q, a set of k has probability Q times

    beta-factor     1 − β for k = 1, and β for k = n
    MGL             ρ₂ ⋯ ρₖ (1 − ρₖ₊₁) / C(n − 1, k − 1)
    alpha-factor    k αₖ / (Σ i αᵢ) / C(n − 1, k − 1)
    phi-factor      φₖ
"""

import math
import re
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from maxrel.core.text import listed
from maxrel.structure.openpsa.arithmetic import ARITHMETIC, require
from maxrel.structure.openpsa.definitions import REMARKS, Definition
from maxrel.structure.openpsa.expressions import Expressions, Term
from maxrel.structure.openpsa.program import Step
from maxrel.tables.formats.xml import Tag

MAX_SETS = 1023
"""Of two or more members, in one group. Every set of ten members is within it."""
_FIRST_LEVEL = {"beta-factor": 2, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}


def share(model: str, size: int, level: int, *factors: float) -> float:
    """The probability of one set of ``level`` members, over that of a member."""
    require(all(0 <= factor <= 1 for factor in factors), "factors from 0 to 1")
    if model == "beta-factor":
        return 1 - factors[0] if level == 1 else factors[0]
    if model == "phi-factor":
        return factors[level - 1]
    if model == "MGL":
        part = math.prod(factors[: level - 1]) * (1 - (*factors, 0)[level - 1])
    else:
        part = level * factors[level - 1] / math.fsum(k * alpha for k, alpha in enumerate(factors, 1))
    return part and part / math.comb(size - 1, level - 1)


class Group:
    """One ``define-CCF-group``, read and checked."""

    def __init__(self, expressions: Expressions, definition: Definition) -> None:
        self.expressions, self.definitions, self.definition = expressions, expressions.definitions, definition
        self.model = self.definitions.attribute(definition.tag, "model")
        if self.model not in _FIRST_LEVEL:
            raise self._error(f'has model="{self.model}". Use {listed(_FIRST_LEVEL, "or")}.')
        parts = [tag for tag in definition.tag.children if tag.name not in REMARKS]
        for tag in parts:
            self.definitions.expect(tag, ("members", "distribution", "factors", "factor"))
        self.members = self._members(self._only(parts, "members"))
        self.total = self._expression(self._only(parts, "distribution"))
        expressions.units.check_probability(definition.tag, definition.name, self.total.unit)
        loose = [tag for tag in parts if tag.name == "factor"]
        self.factors = self._factors(
            loose + [t for tag in parts if tag.name == "factors" for t in tag.children]
        )

    def sets(self) -> Iterator[tuple[tuple[Definition, ...], Term]]:
        """Each set that can fail together, with its probability. A level whose share is 0 has none."""
        program, size = self.expressions.program, len(self.members)
        where = (
            f'{self.definitions.cite(self.definition.tag)}: the common-cause group "{self.definition.name}"'
        )
        steps = [factor.step for factor in self.factors]
        highest = _FIRST_LEVEL[self.model] + len(steps) - 1
        terms, count = {}, 0
        uses = self.total.uses.union(*(factor.uses for factor in self.factors))
        for level in (1, size) if self.model == "beta-factor" else range(1, highest + 1):
            part = program.add(Step(partial(share, self.model, size, level), steps, where))
            if program.values[part] == 0 and level > 1:
                continue
            count += math.comb(size, level) if level > 1 else 0
            if count > MAX_SETS:
                remedy = f"Give no factor above level {level - 1}" if level > 2 else "Split it"
                raise self._error(
                    f"is too large to expand: its {size:,} members can fail in more than {MAX_SETS:,} sets "
                    f"of two or more, which is the limit. {remedy}, or use a beta-factor."
                )
            product = program.add(Step(ARITHMETIC["mul"].function, [part, self.total.step], where))
            terms[level] = Term(product, "", uses)
        for level, term in terms.items():
            yield from ((members, term) for members in combinations(self.members, level))

    def notes(self) -> Iterator[str]:
        """What was read, but may not have been meant."""
        subject = f'{self.definitions.cite(self.definition.tag)}: in the group "{self.definition.name}",'
        values = [self.expressions.program.values[factor.step] for factor in self.factors]
        known = [value for value in values if isinstance(value, float)]
        if _FIRST_LEVEL[self.model] == 1 and len(known) == len(values) and abs(sum(known) - 1) > 1e-3:
            fate = "scaled to 1" if self.model == "alpha-factor" else "used as they stand"
            yield f"{subject} the factors add up to {sum(known):.6g}, not 1. They were {fate}."
        if any(self.definitions.body(member) for member in self.members):
            yield f"{subject} the <distribution> takes the place of the members' own probabilities."

    def _only(self, parts: list[Tag], name: str) -> Tag:
        found = [tag for tag in parts if tag.name == name]
        if len(found) != 1:
            raise self._error(f"has {len(found)} <{name}>. Give it one.")
        return found[0]

    def _members(self, tag: Tag) -> list[Definition]:
        for child in tag.children:
            self.definitions.expect(child, ["basic-event"])
            self.definitions.count(child, [0])
        members = [self.definitions.member(child, self.definition) for child in tag.children]
        if len(set(members)) < max(len(members), 2):
            raise self._error("needs two or more members, each named once.")
        return members

    def _expression(self, holder: Tag) -> Term:
        self.definitions.count(holder, [1])
        return self.expressions.compiled(holder.children[0], self.definition)

    def _factors(self, tags: list[Tag]) -> list[Term]:
        """The factors by rising level. One that states no level follows the one before it."""
        first, size = _FIRST_LEVEL[self.model], len(self.members)
        levels = [first - 1]
        for tag in tags:
            self.definitions.expect(tag, ["factor"])
            text = tag.attributes.get("level", str(levels[-1] + 1)).strip()
            if not re.fullmatch(r"\+?[0-9]{1,9}", text):
                raise self.definitions.error(tag, f'<factor> has level="{text}". Write a whole number.')
            levels.append(int(text))
        levels, given = levels[1:], listed(map(str, levels[1:13])) or "none"
        if self.model == "beta-factor":
            if levels not in ([2], [size]):
                raise self._error(f"takes one factor, β, of level {size}. Its levels are {given}.")
        elif not levels or sorted(levels) != list(range(first, first + len(levels))) or max(levels) > size:
            raise self._error(
                f"takes one factor for each level from {first}, up to {size} at most. Its levels are {given}."
            )
        return [self._expression(tag) for _, tag in sorted(zip(levels, tags, strict=True))]

    def _error(self, text: str) -> Exception:
        return self.definitions.error(
            self.definition.tag, f'the common-cause group "{self.definition.name}" {text}'
        )
