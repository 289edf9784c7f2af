"""What every life model does to its cases before any is solved."""

from collections.abc import Mapping

from maxrel.core.cases import Cases
from maxrel.core.table import Table
from maxrel.life.inputs.start_stop import as_intervals
from maxrel.life.inputs.statuses import refuse_side_by_side


def prepare_records(cases: Cases, _tables: Mapping[str, Table]) -> Cases:
    """The cases with their records in the one layout that the models read."""
    refuse_side_by_side(cases)
    return as_intervals(cases)
