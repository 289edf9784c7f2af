"""Binary decision diagrams as arrays, and a system as a chain of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from maxrel.core.arrays import Ints
from maxrel.core.errors import CaseError

WORKS, FAILS = 0, 1
"""The two end nodes."""


@dataclass(frozen=True, eq=False)
class Diagram:
    """Decides one event from independent inputs. Nodes are numbered from the bottom level up."""

    event: int
    inputs: Sequence[int]
    """The event that each level asks about."""
    starts: Sequence[int]
    """Level ``i`` holds nodes ``starts[i]:starts[i + 1]``, which may be none."""
    if_works: Ints
    if_fails: Ints
    root: int

    def __len__(self) -> int:
        return self.starts[-1]

    def levels(self) -> Iterator[tuple[int, slice]]:
        """Each level's input and nodes, from the bottom up."""
        return zip(self.inputs, map(slice, self.starts, self.starts[1:]), strict=False)


@dataclass(frozen=True, eq=False)
class System:
    """Diagrams, each after those that decide its inputs. The last decides whether the system fails."""

    elements: int
    """Events below this number are elements."""
    diagrams: Sequence[Diagram]
    coherent: bool = True
    """Whether it is certain that no failure can mend the system."""

    @property
    def top(self) -> int:
        return self.diagrams[-1].event

    @property
    def nodes(self) -> int:
        return sum(map(len, self.diagrams))

    def over(self, elements: Sequence[int]) -> "System":
        """The system with only these elements, numbered anew. They must include all that it asks about."""
        numbers = {element: number for number, element in enumerate(elements)}
        diagrams = [
            replace(diagram, inputs=[numbers.get(event, event) for event in diagram.inputs])
            for diagram in self.diagrams
        ]
        return System(len(elements), diagrams, self.coherent)


def chain(event: int, inputs: Sequence[int], series: bool) -> Diagram:
    """Distinct inputs in series (one failure is enough) or in parallel (all must fail)."""
    size = len(inputs)
    onward = np.arange(-1, size + 1)
    onward[:3] = [WORKS, FAILS, WORKS if series else FAILS][: size + 2]
    decided = np.full(size + 2, FAILS if series else WORKS)
    decided[:2] = WORKS, FAILS
    if_works, if_fails = (onward, decided) if series else (decided, onward)
    root = size + 1 if size else int(not series)
    return Diagram(event, inputs[::-1], range(2, size + 3), if_works, if_fails, root)


def over_budget(max_nodes: int) -> CaseError:
    return CaseError(
        f"This system needs more than {max_nodes:,} decision-diagram nodes, so it was not solved. "
        "Raise max_nodes (a million nodes take up to 100 MB), or solve its parts separately.",
        "failed",
    )
