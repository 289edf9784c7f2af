"""The names and meanings of the figures of ``structure``."""

from typing import NamedTuple


class Sense(NamedTuple):
    """One sense in which a system works. Each has the same figures, under its own names."""

    works: str
    fails: str
    prefix: str
    """Of its entropies and its measures of importance."""

    @property
    def detail(self) -> tuple[str, str, str, str]:
        """An element's two probabilities, and its two measures of importance."""
        prefix = self.prefix
        return f"element_{self.works}", f"element_{self.fails}", f"{prefix}birnbaum", f"{prefix}criticality"


MISSION = Sense("reliability", "unreliability", "")
STEADY = Sense("availability", "unavailability", "steady_")
POINT = Sense("point_availability", "point_unavailability", "point_")


def _entropies(sense: Sense, when: str) -> dict[str, str]:
    states = {"operable": "its working states", "failed": "its failed states", "total": "all its states"}
    return {
        f"{sense.prefix}entropy_{side}": f"the entropy of {which} {when}, in bits"
        for side, which in states.items()
    }


def _importance(sense: Sense, when: str) -> dict[str, str]:
    meanings = (
        f"the probability that the element works {when}, with repair",
        "the probability that it is down",
        f"how much likelier the system is to be down {when} if the element is",
        f"the part of {sense.fails} that would go if the element never failed",
    )
    return dict(zip(sense.detail, meanings, strict=True))


SUMMARY = {
    "reliability": "the probability that the system works",
    "unreliability": "the probability that it fails",
    "entropy_operable": "the entropy of the states in which it works, in bits",
    "entropy_failed": "the entropy of the states in which it fails, in bits",
    "entropy_total": "the entropy of all its states, in bits",
    "rank": "its place among the cases; 1 is the most reliable",
    "entropy_rank": "its place by failed entropy; 1 has the least",
    "pivot": "the element about which the decomposition was taken",
    "exact_operable": "the exact operable entropy, in bits, beside the decomposition's",
    "exact_failed": "the exact failed entropy, in bits, beside the decomposition's",
    "error_operable": "the decomposition's operable entropy over the exact one, less 1",
    "error_failed": "the decomposition's failed entropy over the exact one, less 1",
    "availability": "the part of the time for which it works in the long run, with repair",
    "unavailability": "the part for which it is down",
    "failure_frequency": "how often it goes down in the long run, per unit of time",
    "mean_up_time": "the mean time from a restoration to its next failure",
    "mean_down_time": "the mean length of an outage",
    **_entropies(STEADY, "in the long run"),
    "availability_rank": "its place among the cases; 1 is the most available",
    "point_availability": "the probability that it works at that time, with repair",
    "point_unavailability": "the probability that it is down then",
    **_entropies(POINT, "at that time"),
}

DETAIL = {
    "element_reliability": "the probability that the element works",
    "element_unreliability": "the probability that it fails",
    "birnbaum": "how much likelier the system is to fail with the element failed than with it working",
    "criticality": "the part of the system's unreliability that would go if the element never failed",
    **_importance(STEADY, "in the long run"),
    **_importance(POINT, "at that time"),
}
