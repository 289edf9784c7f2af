"""Work-order exports: how fair the audit is with planned changes, and what 2 million rows cost.

python tests/benchmarks/log_exports.py [planned] [size] [FOLDER]

The clean log is audited by this package, or by that in FOLDER, such as a checkout of an earlier release.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from fleet import RAIL_CARS, Fleet, dated
from timing import report
from work_orders import with_planned_changes

import maxrel

LOGS = 2000
ROWS = 2_000_000


def breaches(fleet, fixed):
    """The percentage of simulated logs called a breach, and that of the changes which were planned."""
    log = dated(with_planned_changes(fleet, np.random.default_rng(11), LOGS, fixed=fixed))
    summary = maxrel.audit(RAIL_CARS.table(range(LOGS)), log, unit="months").summary
    planned = summary["planned"].sum() / (summary["planned"] + summary["replacements"]).sum()
    return 100 * (summary["verdict"] == "breach").mean(), f"[{planned:.0%} planned]"


def planned(_peer):
    met = []
    for fleet in (Fleet(), Fleet(cv=0.15), Fleet(law="exponential", cv=1)):
        for fixed, ages in ((False, "random ages"), (True, "a fixed age")):
            rate, note = breaches(fleet, fixed)
            met.append(report(f"honest, CV {fleet.cv}, planned at {ages}, %", rate, at_most=7, note=note))
    rate, note = breaches(Fleet(shares=(0.5, 0.3, 0.2)), False)
    return all([*met, report("50/30/20 caught, planned at random ages, %", rate, at_least=85, note=note)])


def clean_log(rows):
    """Replacements on 40 assets for each contract, in order of date."""
    log = dated(Fleet().log(np.random.default_rng(1), rows // 100)).query("event != 'end'")
    log = log.sort_values("contract", kind="stable")[:rows].drop(columns="event")
    log = log[log["contract"] < log["contract"].max()]
    return log.assign(asset="BUS-" + log["asset"].astype(str)).sort_values("date", kind="stable")


def as_export(wanted, rows):
    """The wanted rows as brake pads, among those of nineteen other components."""
    copies = round(rows / len(wanted))
    orders = pd.concat([wanted.assign(Component=f"Part {n}" if n else "Brake pad") for n in range(copies)])
    orders = orders.sort_values("date", kind="stable", ignore_index=True)
    kinds = np.random.default_rng(2).random(len(orders)) < 0.2
    orders = orders.assign(**{"Work Type": np.where(kinds, "Preventive", "Corrective"), "Status": "Closed"})
    orders = orders.rename(columns={"asset": "Equipment", "date": "Actual Finish"})
    return orders.assign(**{"Work Order": orders.index + 1_000_000})


def cost(folder, log, options=(), package=None):
    """The least processor time and the peak memory, in GB, of an audit from the command line."""
    RAIL_CARS.table(log["contract"].unique()).assign(unit="months").to_csv(folder / "terms.csv", index=False)
    log.to_csv(folder / "log.csv", index=False)
    command = [
        sys.executable,
        "-m",
        "maxrel",
        "audit",
        "terms.csv",
        "--log",
        "log.csv",
        "--out",
        "out.parquet",
    ]
    environment = os.environ | ({"PYTHONPATH": package} if package else {})
    # The audit is a grandchild, since a child's peak memory starts from its parent's.
    measure = (
        "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True, capture_output=True); "
        "u = r.getrusage(r.RUSAGE_CHILDREN); print(u.ru_utime + u.ru_stime, u.ru_maxrss / 1e6)"
    )
    command = [sys.executable, "-c", measure, *command, *options]
    runs = [subprocess.check_output(command, cwd=folder, env=environment).split() for _ in range(2)]
    return np.array(runs, float).min(axis=0)


def size(peer):
    where = ["--where", "Component=Brake pad"]
    with tempfile.TemporaryDirectory() as name:
        clean = cost(Path(name), clean_log(ROWS), package=peer)
        whole, half = (cost(Path(name), as_export(clean_log(n // 20), n), where) for n in (ROWS, ROWS // 2))
    notes = [f"[{whole[at]:.2f} and {clean[at]:.2f} {unit}]" for at, unit in enumerate(("s", "GB"))]
    return all(
        [
            report("export over clean log, time", whole[0] / clean[0], at_most=1, note=notes[0]),
            report("export over clean log, memory", whole[1] / clean[1], at_most=1, note=notes[1]),
            report("time for twice the rows", whole[0] / half[0], at_most=2.2),
        ]
    )


if __name__ == "__main__":
    parts = {"planned": planned, "size": size}
    folder = next((os.path.abspath(word) for word in sys.argv[1:] if word not in parts), None)
    chosen = [word for word in sys.argv[1:] if word in parts] or parts
    met = [parts[word](folder) for word in chosen]
    sys.exit(not all(met))
