"""The text of a new model file and of its sample table."""

import keyword
import sys
from pathlib import Path
from typing import Literal, TypeAlias

from maxrel.core.errors import InputError

Kind: TypeAlias = Literal["convex", "numeric", "audit"]

_IMPORTED = ("cp", "cvxpy", "maxrel", "np", "numpy", "pandas", "scipy")

_CONVEX = '''\
import cvxpy as cp

import maxrel


# Each argument is a column of the table: PerState has a value on each row, PerCase one for the whole case.
# They arrive as cvxpy Parameters that hold no value yet, so use them only in cvxpy expressions.
@maxrel.convex
def {function}(value: maxrel.PerState, mean: maxrel.PerCase) -> cp.Problem:
    """How probable is each state, if all that we know is the mean?"""
    p = cp.Variable(value.size, nonneg=True, name="probability")  # a named variable is a result column
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, value @ p == mean])
'''

_NUMERIC = '''\
import numpy as np

import maxrel


# Each argument is a column of the table: PerState arrives as an array of the rows, PerCase as a float.
@maxrel.numeric
def {function}(value: maxrel.PerState, mean: maxrel.PerCase) -> dict:
    """How far does each state lie from the mean?"""
    gap = value - mean
    return {{"widest_gap": np.abs(gap).max(), "gap": gap}}  # a number for the case, an array for its rows
'''

_AUDIT = '''\
import cvxpy as cp

import maxrel


# Each argument is a column of the table.
@maxrel.convex
def {function}(
    value: maxrel.PerState,  # known for each row
    mean: maxrel.Observed,  # measured; its error is in the column mean_se, or in mean_sd and mean_count
    min_share: maxrel.Limit = 0.0,  # set by the contract; a blank cell takes the default
    max_share: maxrel.Limit = 1.0,
) -> cp.Problem:
    """Did the contractor keep to the agreed shares, going by the mean?"""
    p = cp.Variable(value.size, nonneg=True, name="share")
    known = [cp.sum(p) == 1, value @ p == mean]
    contract = [p >= min_share, p <= max_share]  # any constraint that holds a limit
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [*known, *contract])
'''

_AUDIT_TABLE = """\
case,name,value,min_share,max_share,mean,mean_se
first,high,12,80%,,10.25,0.3
first,middle,8,,15%,,
first,low,4,,5%,,
second,high,15,60%,,13,0.5
second,low,5,,,,
"""

_TABLE = """\
case,name,value,mean
first,low,4,9
first,middle,8,
first,high,12,
second,low,5,7
second,high,15,
"""


def new_files(name: str, kind: Kind = "convex") -> dict[Path, str]:
    """The model file and the table to write for a name, which may begin with a folder."""
    stem = name.removesuffix(".py")
    function = Path(stem).name.replace("-", "_").replace(" ", "_")
    if not function.isidentifier() or function.startswith("_") or keyword.iskeyword(function):
        raise InputError(
            f'"{name}" cannot name a Python function. Begin with a letter, and use letters, digits and '
            "hyphens, as in stage-delay."
        )
    if function in (*_IMPORTED, *sys.stdlib_module_names) and function == Path(stem).name:
        raise InputError(f"A file called {function}.py would hide Python's {function}. Choose another name.")
    code = {"convex": _CONVEX, "numeric": _NUMERIC, "audit": _AUDIT}[kind].format(function=function)
    return {Path(f"{stem}.py"): code, Path(f"{stem}.csv"): _AUDIT_TABLE if kind == "audit" else _TABLE}
