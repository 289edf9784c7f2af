"""What ``life-laws`` says of its cases, from their summary and their ranks as (law, case)."""

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Floats
from maxrel.core.text import Texts, figures, joined, listed, sentences, texts
from maxrel.life.fit_check import rounded
from maxrel.life.laws.inputs import LAWS, MIXTURE, SPANNED
from maxrel.life.weibull.answers import FEW_FAILURES


def ranking(summary: pd.DataFrame, rank: Floats, oldest: Floats) -> Texts:
    """Which law fits best, which cannot be told from it, and what a mixture means."""
    law, best = texts(summary["law"]), texts(list(LAWS)).take((rank == 1).argmax(axis=0))
    codes, lists = pd.factorize(summary["rivals"])
    rivals = texts([listed(words.split(", "), "or") for words in lists]).take(codes)
    alone, rivalled = np.isfinite(rank).sum(axis=0) == 1, summary["rivals"].ne("").to_numpy(dtype=bool)
    asked = np.asarray(law) != np.asarray(best)
    said = [
        sentences("Only the {best} law can be fitted, so nothing speaks for it. ", alone, best=best),
        sentences("Of the six laws, {best} fits clearly best. ", ~alone & ~rivalled, best=best),
        sentences(
            "Of the six laws, {best} fits best, but the records cannot tell it from {rivals}. ",
            rivalled,
            best=best,
            rivals=rivals,
        ),
        sentences("The figures are those of {law}, as asked. ", asked, law=law),
    ]
    if summary["law"].iloc[0] == MIXTURE:
        share, weak, strong = (
            summary[f"{key}"].to_numpy() for key in ("weak_share", "weak_mttf", "strong_mttf")
        )
        verb = texts(["means", "may mean"]).take(1 * (rivalled | asked))
        groups = (
            "That {verb} two failure modes or a weak batch: {share:%} of the parts have a mean life of {weak}"
        )
        columns = {"verb": verb, "share": rounded(share), "weak": weak, "strong": strong, "oldest": oldest}
        said += [
            sentences(groups + ", and the rest of {strong}. ", np.isfinite(strong), **columns),
            sentences(
                groups + ", and the rest outlive the records, which end at {oldest}; the figures take "
                "those never to fail. ",
                np.isinf(strong),
                **columns,
            ),
        ]
    return joined(*said)


def spread(summary: pd.DataFrame) -> Texts:
    """How far the figures move among the laws that the records cannot tell apart."""
    rivalled = summary["rivals"].ne("").to_numpy(dtype=bool)
    low, high = ({key: summary[f"{key}_{end}"].to_numpy() for key in SPANNED} for end in ("min", "max"))

    def span(key: str, endless: str) -> Texts:
        return joined(
            sentences("from {low} to {high}", np.isfinite(high[key]), low=low[key], high=high[key]),
            sentences("from {low} to " + endless, np.isinf(high[key]), low=figures(low[key])),
        )

    aged = np.isfinite(low["replace_at"])
    return joined(
        sentences(
            "Among these laws B10 runs {b10}, and the mean life {mttf}. ",
            rivalled,
            b10=span("b10", "never"),
            mttf=span("mttf", "no limit"),
        ),
        sentences("The replacement age runs {age}. ", rivalled & aged, age=span("replace_at", "never")),
        sentences("None of them gives a replacement age. ", rivalled & np.isinf(low["replace_at"])),
    )


def caveats(summary: pd.DataFrame, rank: Floats, unfixed: Bools) -> Texts:
    """What weakens the ranking or the figures."""
    failures, units = (summary[key].to_numpy() for key in ("failures", "units"))
    several = np.isfinite(rank).sum(axis=0) > 1
    return joined(
        sentences(
            "With so few failures ({failures}) the ranking is weak evidence, and these figures have no "
            "bounds; weibull gives some. ",
            several & (failures < FEW_FAILURES),
            failures=failures,
        ),
        sentences("AICc needs four units, so plain AIC ranks the laws. ", several & (units < 4)),
        sentences("Each other law's reason is in the detail. ", ~several),
        sentences(
            "Other shapes of the two groups fit as well, so their lives, and figures at ages between "
            "inspections, are rough. ",
            unfixed,
        ),
    )
