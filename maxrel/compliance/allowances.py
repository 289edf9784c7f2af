"""Saying which allowance, if any, kept an audit from a finding."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from maxrel.compliance.evidence import Evidence
from maxrel.compliance.figures import BREACH, INCONCLUSIVE, UNEXPLAINED, VERDICTS, Assessment, Figures
from maxrel.compliance.verdict import every_test
from maxrel.core.arrays import Bools
from maxrel.core.text import Texts, sentences, texts

_WOULD_BE = 'the verdict would be "{verdict}". '


def deciding_allowances(found: Assessment[Figures]) -> list[Texts]:
    """For each allowance, a sentence on the cases that would have a finding without it."""
    summary, every = found.summary, [item.evidence for item in found.observations.values()]
    doubtful = (summary.verdict == INCONCLUSIVE) & ~np.isnan(summary.p_value) & ~summary.explained
    said = []

    def without(form: str, made: list[Bools], plain: Callable[[Evidence], Evidence]) -> None:
        if (chosen := doubtful & np.any(made, axis=0)).any():
            observations = {
                name: item.with_evidence(plain(item.evidence)) for name, item in found.observations.items()
            }
            test = every_test(replace(found, observations=observations))
            verdict = texts(VERDICTS).take(np.where(test.unexplained, UNEXPLAINED, BREACH))
            said.append(sentences(form, chosen & test.rejected, verdict=verdict, looks=every[0].looks))

    without(
        "The allowance for unequal duty decided this: the log suggests that some assets work harder than "
        f"others, and were they known to be alike {_WOULD_BE}",
        [item.unequal_duty for item in every],
        Evidence.with_assets_alike,
    )
    without(
        f"The errors of the stated lives decided this: were the lives exact, {_WOULD_BE}",
        [item.variance.sum(axis=0) > 0 for item in every],
        lambda item: item.allowing(variance=0 * item.variance),
    )
    without(
        f"The allowance for {{looks}} looks decided this: in a single audit {_WOULD_BE}",
        [every[0].looks > 1],
        lambda item: item.allowing(looks=np.ones(len(item.looks))),
    )
    without(
        f"The known classes were tested too, and share the level: on the mean alone {_WOULD_BE}",
        [item.share < 1 for item in every],
        lambda item: item.allowing(share=np.ones(len(item.share))),
    )
    return said
