"""Chains as tables, and their figures at 100 digits by another route: the generator's eigenvectors."""

import mpmath as mp
import numpy as np
import pandas as pd

exact = mp.mp.clone()
exact.dps = 100


def table(transitions):
    """Rows of (from, to, rate), with the states named by their numbers."""
    return pd.DataFrame(
        [(str(i), str(j), rate) for i, j, rate in transitions], columns=["from", "to", "rate"]
    )


def stiff_chain(seed):
    """Three to six states, all reachable from 0 and named in order, with rates from 1e-7 to 1e2."""
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 7))
    pairs = [(int(random.integers(state)), state) for state in range(1, size)]
    density = random.uniform(0.1, 0.7)
    pairs += [
        p for p in np.ndindex(size, size) if p[0] != p[1] and p not in pairs and random.random() < density
    ]
    return [(i, j, 10 ** random.uniform(-7, 2)) for i, j in pairs]


class Reference:
    """p_j(t) = Σ weight[j][m] exp(k[m] t). A leak of 1e-50 keeps the zero eigenvalues apart."""

    def __init__(self, transitions):
        self.size = 1 + max(max(i, j) for i, j, _ in transitions)
        self.q = exact.diag([-exact.mpf("1e-50") * (1 + state) for state in range(self.size)])
        for i, j, rate in transitions:
            self.q[i, j] += rate
            self.q[i, i] -= rate
        self.k, right = exact.eig(self.q)
        left = right**-1
        self.weight = [[right[0, m] * left[m, j] for m in range(self.size)] for j in range(self.size)]

    def at(self, time, order=0):
        """The probabilities, or a derivative of them."""
        modes = [k**order * exact.exp(k * time) for k in self.k]
        return [exact.fdot(row, modes).real for row in self.weight]

    def mean(self, time):
        """The mean of the probabilities from 0 to a time."""
        modes = [(exact.exp(k * time) - 1) / (k * time) for k in self.k]
        return [exact.fdot(row, modes).real for row in self.weight]

    def steady(self):
        return [float(p) for p in self.at(exact.mpf("1e33"))]

    def mean_time(self, *states):
        """Solve −Q m = 1 on the other states. Only the leak ends a path that misses them."""
        others = [other for other in range(self.size) if other not in states]
        matrix = exact.matrix([[-self.q[i, j] for j in others] for i in others])
        time = float(exact.lu_solve(matrix, exact.ones(len(others), 1))[0])
        return time if time < 1e27 else np.inf

    def peaks(self):
        """For each state, its local maxima as (height, time, the part of the height lost after)."""
        rates = [float(-k.real) for k in self.k if abs(k) > 1e-40]
        first, last = 0.1 / max(rates), 80 / min(rates)
        times = np.geomspace(first, last, int(25 * np.log10(last / first)))
        slopes, values = [self.at(t, 1) for t in times], [self.at(t) for t in times]
        found = [[] for _ in range(self.size)]
        for at, state in np.ndindex(len(times) - 1, self.size):
            if slopes[at][state] > 1e-45 and slopes[at + 1][state] < 0:
                low, high = times[at], times[at + 1]
                for _ in range(40):
                    middle = (low + high) / 2
                    low, high = (middle, high) if self.at(middle, 1)[state] > 0 else (low, middle)
                height = self.at(low)[state]
                fall = 1 - min(later[state] for later in values[at + 1 :]) / height
                found[state].append((float(height), low, float(fall)))
        return found

    def highest(self):
        """The height and time of each state's highest peak."""
        peaks = [[peak[:2] for peak in state if peak[2] > 1e-11] for state in self.peaks()]
        return np.array([max(state, default=(np.nan, np.nan)) for state in peaks])


def availability_reference(seed):
    """For ``stiff_chain(seed)``: some down states, a time, and the figures that they give."""
    transitions, random = stiff_chain(seed), np.random.default_rng([seed, 1])
    whole, at = Reference(transitions), 10 ** random.uniform(-3, 9)
    down = random.choice(range(1, whole.size), random.integers(1, 3), replace=False).tolist()
    unrepaired = Reference([(i, j, 0 if i in down else rate) for i, j, rate in transitions])
    vectors = {
        "unavailability": whole.steady(),
        "point_unavailability": whole.at(at),
        "mean_unavailability": whole.mean(at),
        "unreliability": unrepaired.at(at),
    }
    figures = {key: float(sum(vector[state] for state in down)) for key, vector in vectors.items()}
    return down, at, {**figures, "mttf": whole.mean_time(*down)}
