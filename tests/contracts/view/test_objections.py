import numpy as np

import maxrel
from maxrel.contracts.view.audit import describe_audit
from maxrel.core.document import Paragraph
from tests.benchmarks.fleet import RAIL_CARS, Fleet


def answers(result):
    blocks = describe_audit(result, "page")
    return [block.text for block in blocks if isinstance(block, Paragraph) and block.lead.startswith("“")]


def test_a_typed_mean_answers_few_objections_and_says_how_far_the_breach_would_bear():
    said = answers(maxrel.audit(RAIL_CARS.table([0]), observed_mean=10.25, replacements=93, observed_sd=3.5))
    assert [text.startswith("The data cannot answer") for text in said] == [at != 4 for at in range(6)]
    assert "overstated by 1.3% or more (so that a stated 12 is truly 11.8)" in said[3]
    assert "stand over 2, but not over 4" in said[4]  # z is 2.04, between Pocock's 1.875 and 2.067


def test_a_log_answers_with_its_own_figures():
    log = Fleet(shares=(0.3, 0.3, 0.4), duty_cv=0.3, window=48).log(np.random.default_rng(1), 2, classes=True)
    log["event"] = log["event"].astype(str).mask(log.index.isin([200, 201]), "planned")
    result = maxrel.audit(RAIL_CARS.table(range(2)), log, looks=3, life_se=0.2)
    said = answers(result)
    assert len(said) == 14
    assert f"to {result.summary['mean_high'][0]:.5g}." in " ".join(said)
    assert sum("marks 2 changes as planned" in text for text in said) == 1
    assert "standard error of 0.16" in said[2]
    assert ("beyond the errors" in said[3], "truly" in said[3] + result.summary["message"][0]) == (
        True,
        False,
    )
    assert "all of 3 audits" in said[4]
    assert "so the breach stands" in said[5]
    assert "proves a breach" in said[6]


def test_what_the_count_alone_would_bear_is_what_an_audit_without_the_mean_finds():
    log = Fleet(shares=(0.3, 0.3, 0.4), window=48).log(np.random.default_rng(1), 3, classes=True)
    table, (key, *_) = RAIL_CARS.table(range(3)), log.columns
    worst = log.index[(log[key] == log[key].iloc[0]) & (log["class"] == table["class"].iloc[2])]
    for opened in range(8, len(worst)):
        known = log.assign(**{"class": log["class"].where(log.index.isin(worst[:opened]))})
        if (result := maxrel.audit(table, known)).summary["proof"][0] == "mean and count":
            break
    p_value = result.summary["count_p_value"][0]
    said = " ".join(text for text in answers(result) if "count" in text)
    assert "would not matter" not in said
    assert maxrel.audit(table, known, looks=2).summary["proof"][0] == "mean"
    assert "the count alone would not stand over 2 audits" in said
    assert f"up to {3 * p_value:.2g}, which may be chance" in said


def test_rows_of_unknown_cause_are_not_said_to_be_allowed_for():
    log = Fleet(shares=(0.3, 0.3, 0.4), window=48).log(np.random.default_rng(1), 1)
    log["reason"] = np.select([log.index % 40 == 3, log.index % 40 == 7], ["planned", "XQ7"], "worn")
    planned = answers(maxrel.audit(RAIL_CARS.table([0]), log))[1]
    assert (planned.startswith("Partly allowed for"), "taken for failures" in planned) == (True, True)


def test_a_run_in_which_one_contract_has_a_p_value_is_not_told_to_become_one_run():
    table = RAIL_CARS.table(range(2))
    table["observed_mean"] = np.repeat([9, np.nan], 3)
    said = " ".join(answers(maxrel.audit(table, replacements=93, observed_sd=3.5)))
    assert ("No other contract in this run" in said, "in one run" in said) == (True, False)
