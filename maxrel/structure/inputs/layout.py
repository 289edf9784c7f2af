"""How a case's elements are connected: as a network, by a block expression, or in a fault tree."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from maxrel.core.arrays import Ints
from maxrel.core.cases import Case
from maxrel.core.errors import CaseError
from maxrel.core.shell import quoted
from maxrel.core.text import some, suggestion
from maxrel.structure.bdd.diagram import System
from maxrel.structure.gates.block_expression import names_in, parse
from maxrel.structure.gates.system import gate_system
from maxrel.structure.network.reduction import irrelevant_edges, network_system
from maxrel.structure.openpsa.fault_tree import FaultTree
from maxrel.tables.spelling import lookalikes


@dataclass(frozen=True, eq=False)
class Layout:
    rows: Ints
    """The case's row for each element of the system, in an order that the order of the rows does not sway."""
    key: Hashable
    """Equal for cases that differ only in their probabilities."""
    build: Callable[[int], System]
    """Given the budget of nodes."""
    remark: str = ""


def layout_of(case: Case) -> Layout:
    has_edges = not (pd.isna(case["from"]).all() and pd.isna(case["to"]).all())
    if "tree" in case.cases.shared:
        _refuse(case, ("system", "source", "target"), "a fault tree")
        return _tree(case, case["tree"])
    _check_names(case)
    if has_edges:
        _refuse(case, ("system", "top"), "a network, with from and to")
        return _network(case)
    if case["system"] is None:
        raise CaseError(
            f"{case.cite()}: nothing says how the elements are connected. Give the columns from and to, "
            'with source and target; or an expression, such as --set system="(A & B) | C".'
        )
    _refuse(case, ("source", "target", "top"), "a block expression")
    return _blocks(case, case["system"])


def _refuse(case: Case, keys: tuple[str, ...], what: str) -> None:
    for key in keys:
        if case[key] is not None:
            raise CaseError(f"{case.cite(None, key)}: {key} has no meaning for {what}. Leave it out.")


def _check_names(case: Case) -> None:
    seen = set()
    for row, name in enumerate(case["name"]):
        if name in seen:
            raise CaseError(f'{case.cite(row, "name")}: "{name}" names two rows. Give each its own name.')
        seen.add(name)


def _network(case: Case) -> Layout:
    for key in ("from", "to"):
        for row in np.flatnonzero(pd.isna(case[key]))[:1]:
            raise CaseError(
                f"{case.cite(row, key)}: this is blank. Name the vertices at both ends of the edge."
            )
    pairs = [(min(pair), max(pair)) for pair in zip(case["from"], case["to"], strict=True)]
    vertices = sorted({vertex for pair in pairs for vertex in pair})
    source, target = (_terminal(case, key, vertices) for key in ("source", "target"))
    if source == target:
        raise CaseError(f'source and target are both "{source}". Name two different vertices.')
    names = case["name"]
    rows = sorted(range(case.size), key=lambda row: (pairs[row], names[row]))
    ends = tuple(pairs[row] for row in rows)
    remarks = [lookalikes(vertices, "vertices")]
    if idle := [names[rows[edge]] for edge in irrelevant_edges(ends, source, target)]:
        remarks.append(
            f"No path from source to target uses {some(idle, last='or')}. Check the vertices' names."
        )
    return Layout(
        np.array(rows),
        (ends, source, target),
        lambda nodes: network_system(ends, source, target, nodes),
        " ".join(filter(None, remarks)),
    )


def _terminal(case: Case, key: str, vertices: list[str]) -> str:
    name = case[key]
    if name is None:
        raise CaseError(f"A network needs its {key}. Choose it among {some(vertices)} with --set {key}=NAME.")
    if name not in vertices:
        advice = suggestion(name, vertices) or f" The vertices are {some(vertices)}."
        raise CaseError(f'{case.cite(None, key)}: no edge touches the {key} "{name}".{advice}')
    return str(name)


def _blocks(case: Case, text: str) -> Layout:
    known, used = list(case["name"]), names_in(text)
    rows = sorted((row for row, name in enumerate(known) if name in used), key=known.__getitem__)
    names = tuple(known[row] for row in rows)
    cases = case.cases
    if not rows and cases.unused and "name" not in {*cases.source.headers, *cases.keywords}:
        header = (*cases.tags, *cases.unused)[0]
        raise CaseError(
            f"{case.cite()} has no column name, so the expression names none of its rows. "
            f'If "{header}" names the elements, add --column {quoted(f"name={header}")}.'
        )
    logic, top, remark = parse(text, names, tuple(known), case.cite(None, "system"))
    if idle := [name for name in known if name not in used]:
        remark = f"The expression does not name {some(idle)}, so the figures leave that out. {remark}".strip()
    return Layout(
        np.array(rows, dtype=np.intp),
        (text, names),
        lambda nodes: gate_system(logic, top, nodes),
        remark,
    )


def _tree(case: Case, tree: FaultTree) -> Layout:
    top = case["top"]
    if top not in tree.gates:
        advice = suggestion(top, tree.gates) or f" The top gates are {some(tree.tops)}."
        raise CaseError(f'{case.cite()} has no gate "{top}" to take as top.{advice}')
    if top in tree.refusals:
        raise CaseError(tree.refusals[top])
    gates, rows = tree.under(top)
    remarks = [remark for gate, remark in tree.remarks.items() if gate in gates]
    if len(remarks) > 3:
        remarks[3:] = [f"In all, {len(remarks):,} gates repeat an input."]
    return Layout(
        np.array(rows, dtype=np.intp),
        (tree, top),
        lambda nodes: gate_system(tree.logic, tree.gates[top], nodes).over(rows),
        " ".join(remarks),
    )
