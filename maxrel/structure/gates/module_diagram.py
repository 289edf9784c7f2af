"""The decision diagram of one module of gates, built by oxidd."""

import operator
import os
import tempfile
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from pathlib import Path

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from pyarrow import csv, int32

from maxrel.core.arrays import offsets_of
from maxrel.structure.bdd.diagram import FAILS, WORKS, Diagram
from maxrel.structure.gates.logic import Gate
from maxrel.structure.gates.modules import Module, walk

_OPERATORS = {"or": operator.or_, "and": operator.and_, "xor": operator.xor}
_BYTES_A_NODE = 64

# Each manager starts a worker thread, which we never use, with a stack of 1 GiB unless told otherwise.
os.environ.setdefault("OXIDD_STACK_SIZE", str(4 << 20))


class Attempt:
    """The building of a module in one order of its inputs, within a number of nodes."""

    def __init__(self, module: Module, order: tuple[int, ...], capacity: int) -> None:
        self.module, self.order, self.capacity = module, order, capacity
        self.gates_done = 0

    def run(self) -> Diagram | None:
        """The diagram, or None if it does not fit."""
        np.empty(_BYTES_A_NODE * self.capacity, np.uint8)  # a MemoryError here, where oxidd would abort
        manager = BDDManager(self.capacity, _cache_size(self.capacity), 1)
        manager.add_vars(len(self.order))
        try:
            root = self._build(manager)
        except MemoryError:
            return None
        return self._arrays(manager, root)

    def _build(self, manager: BDDManager) -> BDDFunction:
        gates = self.module.gates
        built = {event: manager.var(level) for level, event in enumerate(self.order)}
        uses = Counter(event for gate in gates.values() for event in gate.inputs)
        for event in (event for event, leaving in walk(gates, self.module.top) if leaving):
            gate = gates[event]
            inputs = [built[below] for below in gate.inputs]
            try:
                built[event] = _combine(manager, gate, inputs)
            except MemoryError:
                if manager.gc() < self.capacity // 4:
                    raise
                built[event] = _combine(manager, gate, inputs)
            self.gates_done += 1
            for below in gate.inputs:
                uses[below] -= 1
                if not uses[below]:
                    del built[below]
        return built[self.module.top]

    def _arrays(self, manager: BDDManager, root: BDDFunction) -> Diagram:
        """Read the nodes from oxidd's export, which is many times faster than asking for each."""
        if root.node_level() is None:
            ends = np.array([WORKS, FAILS])
            return Diagram(self.module.top, [], [2], ends, ends, int(root.valid()))
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "nodes")
            manager.export_dddmp(path, [root], ascii=True)
            return _read_export(path, self.module.top, self.order)


def _cache_size(capacity: int) -> int:
    """About as many entries as nodes. With far fewer, one operation can repeat its work for hours."""
    power = capacity.bit_length()
    return 1 << max(power if power < 23 else power - 1, 12)


def _combine(manager: BDDManager, gate: Gate, inputs: list[BDDFunction]) -> BDDFunction:
    if gate.kind == "not":
        return ~inputs[0]
    inputs = sorted(inputs, key=lambda function: -(function.node_level() or 0))
    if gate.kind != "atleast":
        return reduce(_OPERATORS[gate.kind], inputs)
    enough = [manager.true()] + [manager.false()] * gate.least  # at least 0, 1, … of the inputs so far
    for seen, function in enumerate(inputs, 1):
        still_useful = max(gate.least - (len(inputs) - seen), 1)
        for least in range(min(seen, gate.least), still_useful - 1, -1):
            enough[least] = function.ite(enough[least - 1], enough[least])
    return enough[-1]


def _read_export(path: Path, event: int, order: Sequence[int]) -> Diagram:
    """A DDDMP file has a header, the two ends, and then "number level then else" from the bottom up."""
    with path.open(encoding="ascii") as stream:
        header = dict(line.strip().partition(" ")[::2] for line in iter(stream.readline, ".nodes\n"))
        ends = [FAILS if stream.readline().split()[1] == "T" else WORKS for _ in range(2)]
    names = ["number", "level", "fails", "works"]
    table = csv.read_csv(
        path,
        csv.ReadOptions(skip_rows=len(header) + 3, column_names=names, use_threads=False),
        csv.ParseOptions(
            delimiter=" ", invalid_row_handler=lambda row: "skip" if row.text == ".end" else "error"
        ),
        csv.ConvertOptions(column_types=dict.fromkeys(names, int32()), include_columns=names[1:]),
    )
    support = [order[int(variable)] for variable in header[".ids"].split()]
    sizes = np.bincount(table["level"].to_numpy(), minlength=len(support))[::-1]
    nodes = np.arange(-1, len(table) + 2, dtype=np.int32)
    nodes[1:3] = ends
    works, fails = (np.concatenate([nodes[:2], nodes[table[key].to_numpy()]]) for key in ("works", "fails"))
    works[:2] = fails[:2] = WORKS, FAILS
    starts = (offsets_of(sizes) + 2).tolist()
    return Diagram(event, support[::-1], starts, works, fails, int(nodes[int(header[".rootids"])]))
