"""A simulator of fleets whose parts are replaced when they fail."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special


@dataclass(frozen=True)
class Contract:
    """Classes of part from the longest-lived down, and the mix that is exactly at the limits."""

    lives: tuple[float, ...]
    shares: tuple[float, ...]

    @property
    def names(self):
        return [f"class {place + 1}" for place in range(len(self.lives))]

    def table(self, names):
        """This contract under each name: a least share for the first class, a greatest for the others."""
        one = pd.DataFrame(
            {
                "class": self.names,
                "life": self.lives,
                "min_share": [self.shares[0]] + [0] * (len(self.lives) - 1),
                "max_share": [1, *self.shares[1:]],
            }
        )
        return pd.DataFrame({"contract": names}).merge(one, how="cross")


RAIL_CARS = Contract((12, 8, 4), (0.8, 0.15, 0.05))


@dataclass(frozen=True)
class Fleet:
    """Assets that each carry one part, drawn afresh from a mix of classes at each replacement."""

    contract: Contract = RAIL_CARS
    law: str = "Weibull"
    cv: float = 0.36
    """The standard deviation of life within a class, over its mean."""
    assets: int = 40
    window: float = 24
    stagger: float = 0
    """Assets join evenly over this first part of the window."""
    leaving: float = 0
    """The share of assets that leave at a random time."""
    shares: tuple[float, ...] | None = None
    """The mix really fitted, if it is not the one at the limits."""
    duty_cv: float = 0
    """The spread of a factor that multiplies every life on one asset."""

    @property
    def mean(self):
        """The true mean life."""
        return float(np.dot(self.shares or self.contract.shares, self.contract.lives))

    def parts(self, rng, size):
        """The classes, counted from 0, and the lives of so many new parts."""
        classes = rng.choice(len(self.contract.lives), size, p=self.shares or self.contract.shares)
        return classes, np.take(self.contract.lives, classes) * unit_lives(rng, self.law, self.cv, size)

    def lives(self, rng, size):
        """The lives of so many new parts."""
        return self.parts(rng, size)[1]

    def log(self, rng, logs=1, classes=False):
        """So many independent logs as one table of meter readings. Every asset has its ``end`` row.

        With ``classes``, a column class tells the truth about every part.
        """
        size = logs * self.assets
        now = rng.uniform(0, self.stagger * self.window, size)
        end = np.where(rng.random(size) < self.leaving, rng.uniform(now, self.window), self.window)
        duty = unit_lives(rng, "lognormal", self.duty_cv, size)
        running = np.arange(size)
        assets, readings, fitted = [running], [end], [np.full(size, -1)]
        while len(running):
            assets.append(running)
            readings.append(now)
            chosen, lives = self.parts(rng, len(running))
            fitted.append(chosen)
            now = now + duty[running] * lives
            running, now = running[now < end[running]], now[now < end[running]]
        contract, asset = np.divmod(np.concatenate(assets), self.assets)
        event = pd.Categorical.from_codes((np.arange(len(asset)) < size).astype(int), ["replaced", "end"])
        log = {"contract": contract, "asset": asset, "meter": np.concatenate(readings), "event": event}
        if classes:
            log["class"] = pd.Categorical.from_codes(np.concatenate(fitted), self.contract.names)
        return pd.DataFrame(log)

    def reference(self, rng, logs=1, parts=20):
        """For each log, a trial of so many parts of each class, run to failure: one row a part."""
        lives = np.tile(np.repeat(self.contract.lives, parts), logs)
        contract, asset = np.divmod(np.arange(len(lives)), len(lives) // logs)
        removed = lives * unit_lives(rng, self.law, self.cv, len(lives))
        names = np.take(self.contract.names, asset // parts)
        return pd.DataFrame(
            {"contract": contract, "asset": asset, "class": names, "fitted": 0, "removed": removed}
        )


def dated(log, start="2023-01-01"):
    """A log of readings in months as one of dates, to the day."""
    days = np.floor(log["meter"] * 365.25 / 12)
    log = log.assign(meter=pd.Timestamp(start) + pd.to_timedelta(days, unit="D"))
    return log.rename(columns={"meter": "date"})


def unit_lives(rng, law, cv, size):
    """Lives of mean 1 with this coefficient of variation."""
    if law == "exponential":
        return rng.exponential(1, size)
    if law == "gamma":
        return rng.gamma(cv**-2, cv**2, size)
    if law == "lognormal":
        variance = np.log1p(cv**2)
        return rng.lognormal(-variance / 2, np.sqrt(variance), size)
    if law == "Weibull":
        shape = optimize.brentq(
            lambda k: special.gamma(1 + 2 / k) / special.gamma(1 + 1 / k) ** 2 - 1 - cv**2, 0.2, 200
        )
        return rng.weibull(shape, size) / special.gamma(1 + 1 / shape)
    raise ValueError(f"no law of life is called {law}")
