"""Common forms of a user's model against a cvxpy loop over Parameters, in CPU time, on simulated inputs."""

import inspect
import math
import sys
import time
import warnings
from importlib.util import find_spec

import cvxpy as cp
import numpy as np
import pandas as pd
from timing import report

import maxrel
from maxrel import PerCase, PerState

CASES = 20_000
PEER_CASES = 300
PEER = "ECOS" if find_spec("ecos") else "CLARABEL"


def shares(size, **attributes):
    p = cp.Variable(size, name="x", **(attributes or {"nonneg": True}))
    return p, cp.sum(cp.entr(p))


def linear_term(life: PerState, cost: PerState, mean: PerCase):
    p, entropy = shares(life.size)
    return cp.Problem(cp.Maximize(entropy - cost @ p), [cp.sum(p) == 1, life @ p == mean])


def absolute_value(life: PerState, mean: PerCase, margin: PerCase):
    p, entropy = shares(life.size)
    return cp.Problem(cp.Maximize(entropy), [cp.sum(p) == 1, cp.abs(life @ p - mean) <= margin])


def implied_total(life: PerState, mean: PerCase, first_two: PerCase):
    p, entropy = shares(life.size)
    parts = [cp.sum(p[:2]) == first_two, cp.sum(p[2:]) == 1 - first_two]
    return cp.Problem(cp.Maximize(entropy), [*parts, life @ p == mean])


def free_total(life: PerState, prior: PerState, mean: PerCase):
    p, _ = shares(life.size)
    return cp.Problem(cp.Minimize(cp.sum(cp.kl_div(p, prior))), [life @ p == mean])


def raking(seed: PerState, truth: PerState):
    x, _ = shares(seed.size)
    side = math.isqrt(seed.size)
    sums = np.kron(np.eye(side), np.ones(side)), np.kron(np.ones(side), np.eye(side))
    margins = [matrix @ x == matrix @ truth for matrix in sums]
    return cp.Problem(cp.Minimize(cp.sum(cp.kl_div(x, seed))), margins)


def two_simplices(life: PerState, mean: PerCase, margin: PerCase):
    (p, entropy), noise = shares(life.size), cp.Variable(3, nonneg=True)
    seen = life @ p + margin * (np.array([-3, 0, 3]) @ noise) == mean
    return cp.Problem(
        cp.Maximize(0.7 * entropy + 0.3 * cp.sum(cp.entr(noise))), [cp.sum(p) == 1, cp.sum(noise) == 1, seen]
    )


def parameter_bounds(life: PerState, mean: PerCase, least: PerState, most: PerState):
    p, entropy = shares(life.size, bounds=[least, most])
    return cp.Problem(cp.Maximize(entropy), [cp.sum(p) == 1, life @ p == mean])


def quadratic_term(life: PerState, prior: PerState, mean: PerCase):
    p, entropy = shares(life.size)
    return cp.Problem(cp.Maximize(entropy - cp.sum_squares(p - prior)), [cp.sum(p) == 1, life @ p == mean])


def soft_mean(life: PerState, mean: PerCase):
    p, entropy = shares(life.size)
    return cp.Problem(cp.Maximize(entropy - cp.square(life @ p - mean)), [cp.sum(p) == 1])


def norm(life: PerState, near: PerState, mean: PerCase):
    p, entropy = shares(life.size)
    return cp.Problem(cp.Maximize(entropy), [cp.sum(p) == 1, life @ p == mean, cp.norm(p - near) <= 0.1])


def least_squares(life: PerState, prior: PerState, mean: PerCase):
    p, _ = shares(life.size)
    return cp.Problem(cp.Minimize(cp.sum_squares(p - prior)), [cp.sum(p) == 1, life @ p == mean])


def linear_programme(life: PerState, cost: PerState, mean: PerCase):
    p, _ = shares(life.size)
    return cp.Problem(cp.Minimize(cost @ p), [cp.sum(p) == 1, life @ p == mean])


def norm_half_infeasible(life: PerState, near: PerState, doubtful_mean: PerCase):
    return norm(life, near, doubtful_mean)


BATCHED = [linear_term, absolute_value, implied_total, free_total, raking, two_simplices, parameter_bounds]
OTHERS = [quadratic_term, soft_mean, norm, least_squares, linear_programme, norm_half_infeasible]


def simulated(random, states=4, cells=9):
    """Inputs round a known mix, so that each case is feasible."""
    life, p = random.uniform(1, 20, (CASES, states)), random.dirichlet(np.full(states, 3), CASES)
    mean = (life * p).sum(axis=1)
    return {
        "life": life,
        "mean": mean,
        "doubtful_mean": np.where(random.random(CASES) < 0.5, mean, 25),
        "cost": random.uniform(0, 2, p.shape),
        "prior": random.dirichlet(np.full(states, 3), CASES),
        "near": p + random.uniform(-0.04, 0.04, p.shape),
        "margin": random.uniform(0.1, 0.5, CASES),
        "first_two": p[:, :2].sum(axis=1),
        "least": p * random.uniform(0, 0.9, p.shape),
        "most": p * random.uniform(1.1, 2, p.shape),
        "seed": random.uniform(1, 50, (CASES, cells)),
        "truth": random.uniform(10, 500, (CASES, cells)),
    }


def by_loop(form, inputs):
    """Seconds a case to re-solve one parametrised problem, and its answers."""
    parameters = {name: cp.Parameter(values.shape[1:]) for name, values in inputs.items()}
    problem, answers = form(**parameters), []
    for case in range(-1, PEER_CASES):
        if not case:  # the first solve compiles the problem, and is not counted
            start, answers = time.process_time(), []
        for name, parameter in parameters.items():
            parameter.value = inputs[name][case]
        try:
            answers.append(problem.solve(solver=PEER))
        except cp.SolverError:
            answers.append(np.nan)
    return (time.process_time() - start) / PEER_CASES, np.array(answers)


def measure(form, inputs):
    inputs = {name: inputs[name] for name in inspect.signature(form).parameters}
    size = max(values[0].size for values in inputs.values())
    columns = {name: v.ravel() if v.ndim > 1 else v.repeat(size) for name, v in inputs.items()}
    table, model = pd.DataFrame({"case": np.arange(CASES).repeat(size), **columns}), maxrel.convex(form)
    times, peer_times = [], []
    for _ in range(3 if form in BATCHED else 1):
        peer, objectives = by_loop(form, inputs)
        start = time.process_time()
        summary = maxrel.run(model, table).summary
        times.append((time.process_time() - start) / CASES)
        peer_times.append(peer)
    ours, peer = min(times), min(peer_times)
    found = summary["objective"][:PEER_CASES].to_numpy()
    assert ((np.isfinite(objectives) == np.isfinite(found)) | np.isnan(objectives)).all()
    note = (
        f"[{1e6 * ours:.1f} µs a case against {1e6 * peer:.0f}; "
        f"{summary['status'].value_counts().to_dict()}; "
        f"{summary['solver'].value_counts().to_dict()}; objectives differ by "
        f"{np.nanmax(np.abs(found - objectives) / np.maximum(np.abs(found), 1)):.0e}; "
        f"the peer failed on {np.isnan(objectives).sum()}]"
    )
    name = f"{form.__name__.replace('_', ' ')}, {size} states"
    return report(f"{name}, times faster", peer / ours, at_least=100 if form in BATCHED else 2, note=note)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    forms, data = {form.__name__: form for form in BATCHED + OTHERS}, simulated(np.random.default_rng(15))
    met = [measure(forms[name], data) for name in sys.argv[1:] or forms]
    if not sys.argv[1:]:
        larger = simulated(np.random.default_rng(15), 25, 25)
        met += [measure(form, larger) for form in (two_simplices, raking, *OTHERS[:4])]
    sys.exit(not all(met))
