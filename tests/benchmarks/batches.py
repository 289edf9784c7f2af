"""Batches of maximum-entropy problems against cvxpy, from DataFrame to Result, on simulated inputs."""

import sys
import warnings
from importlib.util import find_spec

import cvxpy as cp
import numpy as np
import pandas as pd
from timing import best_time, report

import maxrel

CASES = 100_000
PEER_CASES = 500
PEER = "ECOS" if find_spec("ecos") else "CLARABEL"


@maxrel.convex
def plain(life: maxrel.PerState, mean: maxrel.PerCase):
    p = cp.Variable(life.size, nonneg=True, name="share")
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, life @ p == mean])


@maxrel.convex
def limited(life: maxrel.PerState, mean: maxrel.PerCase, least: maxrel.PerState, most: maxrel.PerState):
    p = cp.Variable(life.size, nonneg=True, name="share")
    return cp.Problem(
        cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, life @ p == mean, p >= least, p <= most]
    )


@maxrel.convex
def moments(features: maxrel.PerState, target: maxrel.PerCase):
    p = cp.Variable(features.shape[1], nonneg=True, name="share")
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, features @ p == target])


def peer_time(life, mean, least=None, most=None):
    """Seconds a case for a loop that re-solves one parametrised problem."""
    t, m, low, high, p = (
        cp.Parameter(3),
        cp.Parameter(),
        cp.Parameter(3),
        cp.Parameter(3),
        cp.Variable(3, nonneg=True),
    )
    limits = [] if least is None else [p >= low, p <= high]
    problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, t @ p == m, *limits])

    def loop():
        for i in range(PEER_CASES):
            t.value, m.value = life[i], mean[i]
            if limits:
                low.value, high.value = least[i], most[i]
            problem.solve(solver=PEER)

    return best_time(loop) / PEER_CASES


def three_states(random):
    """Cases made from their answers: p ∝ exp(λ·life), clipped to one limit in half of the limited cases."""
    life = random.uniform(1, 20, (CASES, 3))
    weight = np.exp(random.normal(0, 0.15, (CASES, 1)) * life)
    shares = weight / weight.sum(axis=1, keepdims=True)
    table = pd.DataFrame({"case": np.repeat(np.arange(CASES), 3), "life": life.ravel()})
    mean = (life * shares).sum(axis=1)
    met = run_against_peer(
        "three states", plain, table.assign(mean=mean.repeat(3)), shares, peer_time(life, mean), 200
    )

    binding, each, pinned = random.random(CASES) < 0.5, np.arange(CASES), random.integers(0, 3, CASES)
    weight[each, pinned] *= np.where(binding, random.uniform(0.3, 0.9, CASES), 1)
    shares = weight / weight.sum(axis=1, keepdims=True)
    least, most = (
        shares * random.uniform(0, 0.9, (CASES, 3)),
        shares + (1 - shares) * random.uniform(0.1, 1, (CASES, 3)),
    )
    most[each, pinned] = np.where(binding, shares[each, pinned], most[each, pinned])
    mean = (life * shares).sum(axis=1)
    table = table.assign(mean=mean.repeat(3), least=least.ravel(), most=most.ravel())
    return met & run_against_peer(
        "with limits", limited, table, shares, peer_time(life, mean, least, most), 100
    )


def run_against_peer(work, model, table, expected, peer, target):
    result = maxrel.run(model, table)
    ours = best_time(lambda: maxrel.run(model, table)) / CASES
    error = np.abs(result.detail["share"].to_numpy() - expected.ravel()).max()
    note = f"[{1e6 * ours:.2f} µs a case against {1e6 * peer:.0f}]"
    return report(f"{work}, times faster", peer / ours, at_least=target, note=note) & report(
        f"{work}, largest error", error, at_most=1e-9
    )


def contract_table(count, random):
    """Contracts of 2 to 6 classes, with a limit on every class. About half of the means are out of reach."""
    sizes = random.integers(2, 7, count)
    owner = np.repeat(np.arange(count), sizes)
    rank = np.arange(len(owner)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    longest, floor = random.uniform(8, 40, count), random.uniform(0.5, 0.9, count).round(2)
    life = longest[owner] * np.where(rank == 0, 1, random.uniform(0.2, 0.9, len(owner)))
    return pd.DataFrame(
        {
            "contract": pd.Series(owner).astype("str").radd("C"),
            "class": pd.Series(rank).astype("str").radd("class "),
            "life": life.round(2),
            "min_share": np.where(rank == 0, floor[owner], np.nan),
            "max_share": np.where(rank == 0, np.nan, random.uniform(0.05, 0.3, len(owner)).round(2)),
            "observed_mean": (longest * random.uniform(0.75, 1, count)).round(2)[owner],
            "replacements": random.integers(20, 3000, count)[owner],
        }
    )


def audits(random):
    table = contract_table(CASES, random)
    verdicts = maxrel.audit(table).summary["verdict"].value_counts(dropna=False).to_dict()
    ours = best_time(lambda: maxrel.audit(table)) / CASES
    life = random.uniform(1, 20, (PEER_CASES, 3))
    peer = peer_time(life, (life * random.dirichlet([2, 2, 2], PEER_CASES)).sum(axis=1))
    note = f"[{1e6 * ours:.1f} µs a contract against {1e6 * peer:.0f}; {verdicts}]"
    return report("full audit, times faster", peer / ours, at_least=50, note=note)


def large_problems(random):
    """Powers, Chebyshev polynomials and random features, from mild to strongly skewed."""
    x = np.linspace(0, 1, 1000)
    bases = x ** np.arange(1, 11)[:, None], np.polynomial.chebyshev.chebvander(2 * x - 1, 10).T[1:]
    for features in (*bases, random.normal(size=(10, 1000))):
        shapes = [np.exp(-rate * x) for rate in (1, 10, 30)] + [
            np.exp(-((x - 0.2) ** 2) / 0.02),
            x**2 * (1 - x) ** 12,
        ]
        shapes += [np.exp(strength * random.normal(size=10) @ features) for strength in (0.3, 1, 3)]
        shapes += [random.dirichlet(np.full(1000, 0.05))]
        for shape in shapes:
            yield features, features @ shape / shape.sum()


def large(random):
    ratios, ours_total, peer_total, failures, peer_failures = [], 0, 0, 0, 0
    for features, target in large_problems(random):
        failures += maxrel.run(moments, features=features, target=target).summary["status"][0] != "ok"
        ours = best_time(lambda: maxrel.run(moments, features=features, target=target))  # noqa: B023
        statuses = []
        peer = best_time(lambda: statuses.append(by_clarabel(features, target)), 2)  # noqa: B023
        peer_failures += statuses[0] != "optimal"
        ratios.append(peer / ours)
        ours_total, peer_total = ours_total + ours, peer_total + peer
    note = (
        f"[{len(ratios)} problems, {1e3 * ours_total / len(ratios):.1f} ms each against "
        f"{1e3 * peer_total / len(ratios):.0f}; ratios {min(ratios):.1f} to {max(ratios):.1f}, "
        f"median {np.median(ratios):.1f}; Clarabel not optimal on {peer_failures}]"
    )
    met = report("1,000 states, times faster", peer_total / ours_total, at_least=10, note=note)
    return met & report("1,000 states, failures", failures, at_most=0)


def by_clarabel(features, target):
    p = cp.Variable(features.shape[1], nonneg=True)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, features @ p == target])
    try:
        problem.solve(solver="CLARABEL")
    except cp.SolverError:
        return "error"
    return problem.status


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (three_states, audits, large)}
    sys.exit(not all([parts[name](np.random.default_rng(4)) for name in sys.argv[1:] or parts]))  # noqa: C419
