"""Timing and reporting shared by the benchmark scripts."""

import resource
import subprocess
import sys
import time


def best_time(work, repeats=3, clock=time.perf_counter):
    """The shortest time, in seconds, of several calls: wall time, unless another clock is given."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def cvxpy_import_time():
    """How long a new interpreter takes to import cvxpy."""
    return best_time(lambda: subprocess.run([sys.executable, "-c", "import cvxpy"], check=True), 5)


def peak_memory(children=False):
    """The most memory, in GB, that this process or any of its finished children has held."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN if children else resource.RUSAGE_SELF)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def report(work, figure, *, at_least=None, at_most=None, note=""):
    """Print a measured figure beside its target, and return whether it is met."""
    met = figure >= at_least if at_most is None else figure <= at_most
    target = f"at least {at_least:g}" if at_most is None else f"at most {at_most:g}"
    print(
        f"{'met   ' if met else 'MISSED'} {work}: {figure:.3g} (target: {target}) {note}".rstrip(), flush=True
    )
    return met
