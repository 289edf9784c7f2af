"""The fairness, the power and the speed of a scenario's audit, on simulated observations.

python tests/benchmarks/scenarios.py [fairness] [speed]
"""

import sys
import time
from functools import partial
from itertools import combinations
from pathlib import Path

import cvxpy as cp
import numpy as np
import pandas as pd
from timing import best_time, report

import maxrel

MODELS = Path(__file__).resolve().parents[2] / "models"
SAMPLES, CONTRACTS = 40_000, 10_000
RAIL = pd.DataFrame(
    {
        "life": [12, 8, 4],
        "price": [100, 45, 40],
        "min_share": [0.8, None, None],
        "max_share": [None, 0.15, 0.05],
    }
)
RAIL_ERRORS = {"life": 0.36, "price": 2}
RAIL_CORNERS = np.array([[1, 0, 0], [0.85, 0.15, 0], [0.8, 0.15, 0.05], [0.95, 0, 0.05]])
SUPPLIERS = (
    pd.read_csv(MODELS / "supplier_cap.csv").head(5).filter(regex="^(?!mean|case)").assign(broker_cap=0.2)
)
SUPPLIER_ERRORS = {"life": 0.6, "price": 5, "lead_time": 0.8}


def sampled(contract, errors, mixes, random, variety=0):
    """A table with a contract for each mix, whose means have normal errors."""
    owner = np.arange(len(mixes)).repeat(len(contract))
    table = contract.iloc[np.tile(np.arange(len(contract)), len(mixes))].reset_index(drop=True)
    for key, error in errors.items():
        values = contract[key].to_numpy() * random.uniform(1 - variety, 1 + variety, mixes.shape)
        table[key], table[f"mean_{key}"] = (
            values.ravel(),
            random.normal((mixes * values).sum(axis=1), error)[owner],
        )
        table[f"mean_{key}_se"] = error
    return table.assign(case=owner)


def outcomes(table, model):
    """The shares that are called a breach, and that are a breach or unexplained."""
    summary = maxrel.audit(table, model=model).summary
    assert (summary["status"] == "ok").all(), summary.loc[summary["status"] != "ok", "message"].iloc[0]
    return summary["verdict"].eq("breach").mean(), summary["verdict"].isin(["breach", "unexplained"]).mean()


def honest(work, tables, model):
    breach, either = np.array([outcomes(table, model) for table in tables]).max(axis=0)
    return report(
        f"{work}: honest and accused, at worst", breach, at_most=0.055, note=f"[or unexplained: {either:.3f}]"
    )


@maxrel.convex
def disc(mean_x: maxrel.Observed, mean_y: maxrel.Observed, radius: maxrel.CaseLimit):
    point = cp.Variable(2, name="offset")
    constraints = [point[0] == mean_x, point[1] == mean_y, cp.norm(point) <= radius]
    return cp.Problem(cp.Minimize(cp.sum_squares(point)), [*constraints, point >= -99, point <= 99])


def fairness(random):
    def rail(mix, count=SAMPLES):
        return sampled(RAIL, RAIL_ERRORS, np.tile(mix, (count, 1)), random)

    def students(mix):
        table = rail(mix)
        for key, error in RAIL_ERRORS.items():
            table[f"mean_{key}_sd"] = error * np.sqrt(8 * random.chisquare(7, SAMPLES) / 7).repeat(3)
            table[f"mean_{key}_count"] = 8
        return table.drop(columns=[f"mean_{key}_se" for key in RAIL_ERRORS])

    def correlated(mix):
        table, errors = rail(mix), np.array(list(RAIL_ERRORS.values()))
        deviates = random.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], SAMPLES).repeat(3, axis=0)
        table[["mean_life", "mean_price"]] = mix @ RAIL[["life", "price"]].to_numpy() + errors * deviates
        return table

    def accused_at_some_look(mix, looks=12, count=SAMPLES // 8):
        steps, errors = random.normal(size=(looks, count, 2)), np.array(list(RAIL_ERRORS.values()))
        table, accused = rail(mix, count), np.zeros(count, bool)
        for look, total in enumerate(steps.cumsum(axis=0), 1):
            seen = mix @ RAIL[["life", "price"]].to_numpy() + errors * total / look
            table[["mean_life", "mean_price"]] = seen.repeat(3, axis=0)
            table[["mean_life_se", "mean_price_se"]] = errors / np.sqrt(look)
            accused |= (
                maxrel.audit(table, model=model, looks=looks).summary["verdict"].eq("breach").to_numpy()
            )
        return accused.mean()

    model = MODELS / "life_and_price.py"
    edges = [(1 - t) * RAIL_CORNERS + t * np.roll(RAIL_CORNERS, 1, axis=0) for t in (0, 0.25, 0.5, 0.75)]
    met = honest("life and price, 4 corners and 12 points of edges", map(rail, np.concatenate(edges)), model)
    met &= honest("the same at the corners, with spreads from 8 values", map(students, RAIL_CORNERS), model)
    met &= report("the corners, over 12 looks", max(map(accused_at_some_look, RAIL_CORNERS)), at_most=0.07)
    worst = max(outcomes(correlated(mix), model)[0] for mix in RAIL_CORNERS)
    print(f"       the corners, with errors that have a correlation of 0.8 after all: {worst:.3g}")
    for mix, target in (([0.7, 0.3, 0], 0.6), ([0.6568, 0.2489, 0.0943], 0.95)):
        met &= report(f"shares {mix} caught", outcomes(rail(mix), model)[0], at_least=target)
    corners = [0.8 * np.eye(5)[good] + 0.2 * np.eye(5)[broker] for good in range(3) for broker in (3, 4)]
    mixes = [*corners, *((one + other) / 2 for one, other in combinations(corners, 2))]
    tables = (sampled(SUPPLIERS, SUPPLIER_ERRORS, np.tile(mix, (SAMPLES // 2, 1)), random) for mix in mixes)
    met &= honest("three means, 6 corners and the 15 points between", tables, MODELS / "supplier_cap.py")
    edge = pd.DataFrame({"x": [1.0], "y": 0.0})
    tables = (
        sampled(edge.assign(radius=r), {"x": 1, "y": 1}, np.full((500, 1), r), random) for r in (0.3, 2)
    )
    return met & honest("a disc of radius 0.3 or 2 standard errors", tables, disc)


def peer_time(table, errors, allowed):
    """A case of a cvxpy loop over Parameters that solves the distance problem alone; and its distances."""
    size = len(table) // CONTRACTS
    scaled = (table[list(errors)] / pd.Series(errors)).to_numpy().reshape(CONTRACTS, size, -1)
    seen = (table[[f"mean_{key}" for key in errors]].to_numpy() / list(errors.values()))[::size]
    p, values, aim = cp.Variable(size, nonneg=True), cp.Parameter(scaled.shape[1:]), cp.Parameter(len(errors))
    problem = cp.Problem(cp.Minimize(cp.sum_squares(p @ values - aim)), [cp.sum(p) == 1, *allowed(p)])
    distances = np.zeros(300)

    def loop():
        for case in range(len(distances)):
            values.value, aim.value = scaled[case], seen[case]
            distances[case] = np.sqrt(max(problem.solve(cp.CLARABEL), 0))

    return best_time(loop, 3, time.process_time) / len(distances), distances


def speed(random):
    met = True
    for name, contract, errors, usual, allowed in (
        ("life_and_price", RAIL, RAIL_ERRORS, [8, 1.5, 0.5], lambda p: [p[0] >= 0.8, p[1:] <= [0.15, 0.05]]),
        ("supplier_cap", SUPPLIERS, SUPPLIER_ERRORS, [4, 2, 2, 1, 1], lambda p: [cp.sum(p[3:]) <= 0.2]),
    ):
        table = sampled(contract, errors, random.dirichlet(usual, CONTRACTS), random, variety=0.1)
        audit = partial(maxrel.audit, table, model=MODELS / f"{name}.py")
        summary = audit().summary
        ours = best_time(audit, 3, time.process_time) / CONTRACTS
        peer, distances = peer_time(table, errors, allowed)
        note = (
            f"[{1e6 * ours:.1f} µs against {1e6 * peer:.0f}; {summary['verdict'].value_counts().to_dict()}]"
        )
        met &= report(f"{name}, times faster", peer / ours, at_least=20, note=note)
        error = np.abs(summary["distance"][: len(distances)] - distances).max()
        met &= report(f"{name}, largest difference in distance", error, at_most=1e-3)
    return met


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fairness, speed)}
    results = [parts[name](np.random.default_rng(0)) for name in sys.argv[1:] or parts]
    sys.exit(not all(results))
