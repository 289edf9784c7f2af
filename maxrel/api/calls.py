"""The public functions."""

from collections.abc import Sequence
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from maxrel.api.audits import audit_model
from maxrel.api.pipeline import execute
from maxrel.api.request import request_from
from maxrel.core.model import Model
from maxrel.core.result import Result
from maxrel.registry.finding import find

Data: TypeAlias = pd.DataFrame | str | PathLike[str]
Named: TypeAlias = str | PathLike[str] | Model


def run(
    model: Named,
    data: Data | Sequence[str | PathLike[str]] | None = None,
    **inputs: Any,
) -> Result:
    """Solve every case of a table with a model.

    Parameters
    ----------
    model : str, path or model
        A registered name, the path of a model file, or a function under ``convex`` or ``numeric``.
    data : pandas.DataFrame or path, optional
        A long table whose columns are the model's inputs. A ``case`` column splits it into cases.
        Without a table, the keywords make one case. ``structure`` also takes a list of Open-PSA files.
    **inputs
        Inputs of the model that hold for every case, each in the shape that it is given. Unless the
        model has an input of the same name, these keywords are settings:

        only : str or list of str
            The names of the cases to report, if not all. An audit's ``q_value`` is still among all.
        sweep : mapping of str to list
            Solve every case at every value of these inputs. ``summary`` has a row for each.
        ranges : bool
            Also give the least and greatest value of each named variable over all feasible points.
        solver : {"auto", "ecos", "clarabel", "scs"}
            A named solver is the only one tried.
        jobs : int
            How many local processes to use.
        scheduler : str or distributed.Client
            The Dask cluster to use.
        sheet, encoding : str
            The sheet of a workbook, and the encoding of a text file.
        columns : mapping of str to str
            The table's own header for each of the model's column names.
        decimal : {"point", "comma"}
            The decimal mark, where the file leaves it open.
        dates : {"day-first", "month-first", "year-first"}
            The order of day, month and year, where the file leaves it open.

    Returns
    -------
    Result
        One row of ``summary`` for each case. A bad case is a row with a status and a message.

    Raises
    ------
    MaxrelError
        If nothing could run: the model, a file or a keyword is unusable.

    Examples
    --------
    >>> import maxrel
    >>> result = maxrel.run("weibull", time=[16, 34, 53, 75, 93, 120])
    >>> result.summary["status"].tolist()
    ['ok']
    """
    found, notes = find(model)
    return execute(request_from(found, data, inputs, notes))


def audit(contracts: Data, log: Data | None = None, *, model: Named | None = None, **options: Any) -> Result:
    """Judge whether the observed life of parts can come from a mix that the contract allows.

    Parameters
    ----------
    contracts : pandas.DataFrame or path
        One row for each class of part: ``contract``, ``class``, ``life``, the limits ``min_share`` and
        ``max_share``, and ``observed_mean`` unless there is a log.
    log : pandas.DataFrame or path, optional
        One row a replacement: ``contract``, ``asset``, and ``date`` or ``meter``.
    model : str, path or model, optional
        A scenario to audit in place of the built-in one: a convex model with arguments that are
        ``Observed`` and arguments that are a ``Limit``. The table then has that model's columns, and for
        each observation ``NAME_se``, or ``NAME_sd`` and ``NAME_count``.
    **options
        ``confidence`` (0.95), ``until`` (when observation ended), ``log_sheet``, any column's value for
        all contracts, and the settings of ``run``.

    Returns
    -------
    Result
        ``summary`` has each contract's verdict, and ``detail`` each class's share.

    Examples
    --------
    >>> import maxrel, pandas as pd
    >>> contract = pd.DataFrame({"class": ["new", "used"], "life": [12, 6], "max_share": [None, 0.2]})
    >>> maxrel.audit(contract, observed_mean=9, replacements=400).summary["verdict"].tolist()
    ['breach']
    """
    found, notes = audit_model(model, comparing=False)
    return execute(request_from(found, contracts, {"log": log, **options}, notes))


def compare(
    contracts: Data,
    limits: Data | None = None,
    log: Data | None = None,
    *,
    model: Named | None = None,
    **options: Any,
) -> Result:
    """Audit each contract under its own limits and under each other set of terms.

    Parameters
    ----------
    contracts, log : pandas.DataFrame or path
        As for ``audit``.
    limits : pandas.DataFrame or path, optional
        ``terms``, ``class``, ``min_share`` and ``max_share``. Each set of terms replaces a contract's
        own limits whole.
    model : str, path or model, optional
        As for ``audit``. The limits table then has ``terms``, ``name`` and that model's limits.
    **options
        As for ``audit``, and ``limits_sheet``.

    Returns
    -------
    Result
        ``summary`` has one row for each contract and set of ``terms``.

    Examples
    --------
    >>> import maxrel, pandas as pd
    >>> contract = pd.DataFrame({"class": ["new", "used"], "life": [12, 6], "max_share": [None, 0.2]})
    >>> limits = pd.DataFrame({"terms": ["loose"], "class": ["used"], "max_share": [0.6]})
    >>> result = maxrel.compare(contract, limits, observed_mean=9, replacements=400)
    >>> (result.summary["verdict"] == "breach").tolist()
    [True, False]
    """
    found, notes = audit_model(model, comparing=True)
    return execute(request_from(found, contracts, {"limits": limits, "log": log, **options}, notes))
