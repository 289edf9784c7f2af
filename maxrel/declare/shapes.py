"""What a convex model does with the shapes of its inputs, found by building it for other shapes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from maxrel.core.schema import Field
from maxrel.declare.arguments import sweep_remark
from maxrel.declare.convex_build import Argument, sketch
from maxrel.declare.convex_solve import described


def detail_names(
    function: Callable[..., Any],
    fields: Sequence[Field],
    inputs: Mapping[str, Any],
    rows: int,
    shapes: Mapping[str, tuple[int, ...]],
) -> list[str]:
    """Of the figures with these shapes, those that have an entry for each row: they grow with the rows.

    If none does, the first vector and its like take their place.
    """
    per_row = {item.name for item in fields if item.per == "row"}

    def grown(item: Argument) -> Argument:
        if item.words:
            return item._replace(words=(*item.words, item.words[-1]))
        return item._replace(shape=item.shape and tuple(n + (n == rows) for n in item.shape))

    larger = sketch(function, tuple(grown(a) if a.name in per_row else a for a in described(inputs)[0]))
    lengths = {}
    for name, shape in shapes.items():
        if shape:
            known = larger.shapes if larger and rows else {}
            other = known.get(name, known.get(name.rpartition("_")[0]))  # a range goes with its variable
            lengths[name] = shape[0], other[0] if other else shape[0] + 1
    wanted = (rows, rows + 1) if (rows, rows + 1) in lengths.values() else next(iter(lengths.values()), None)
    return [name for name, length in lengths.items() if length == wanted]


def list_for_number(
    function: Callable[..., Any], fields: Sequence[Field], inputs: Mapping[str, Any]
) -> tuple[str, bool]:
    """What to say of a list that stands where the model wants one number; and whether it builds even so."""
    for name in (item.name for item in fields if item.per == "case"):
        if inputs[name] is None or inputs[name].ndim != 2 or inputs[name].shape[1] < 2:
            continue
        arguments = described(inputs)[0]
        single = sketch(function, tuple(a._replace(shape=()) if a.name == name else a for a in arguments))
        if single is None:
            continue
        listed = sketch(function, arguments)
        sizes = [size for size, held in single.constraints if name in held]
        if listed is None or (sizes and max(sizes) == 1 and single.constraints != listed.constraints):
            return sweep_remark(name, inputs[name][0]), listed is not None
    return "", True
