import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

from maxrel.compliance.log.evidence import weigh_log
from maxrel.survival.kaplan_meier import kaplan_meier
from maxrel.survival.tails import life_left, life_left_at_late_rate, weibull_tail
from tests.benchmarks.fleet import RAIL_CARS, Contract, Fleet

FINISHED = [3, 5, 5, 7, 8, 10, 11, 12, 12, 14, 15, 19]
OPEN = [1, 5, 6, 9, 13]
FIGURES = ("mean", "naive_mean", "low", "high", "count", "error", "thin")


def one_sample(finished, still_open):
    length = np.concatenate([finished, still_open]).astype(float)
    return kaplan_meier(length, np.arange(len(length)) < len(finished), np.array([len(length)]))


@pytest.fixture(scope="module")
def simulate(attach):
    def cases(fleet, logs):
        log = fleet.log(np.random.default_rng(7), logs)
        return attach(log, fleet.contract.table(range(logs))[["contract", "life"]])

    return cases


def test_with_no_open_interval_the_mean_and_its_error_are_the_usual_ones(weigh):
    evidence = weigh(FINISHED)
    assert evidence.mean == pytest.approx([np.mean(FINISHED)])
    assert evidence.error == pytest.approx([stats.sem(FINISHED, ddof=0)])


def test_the_mean_is_the_area_under_the_kaplan_meier_curve(weigh):
    curve = stats.ecdf(stats.CensoredData(FINISHED, right=OPEN)).sf
    evidence = weigh(FINISHED, OPEN)
    assert evidence.mean == pytest.approx([curve.evaluate(np.arange(19) + 0.5).sum()])
    assert evidence.naive_mean == pytest.approx([np.mean(FINISHED)])
    assert evidence.count == [12]


def test_parts_that_outlive_the_log_follow_the_fitted_weibull_law(weigh):
    data = stats.CensoredData(FINISHED, right=[*OPEN, 20, 20])
    law = stats.weibull_min(*stats.weibull_min.fit(data, floc=0))
    curve = stats.ecdf(data).sf.evaluate(np.arange(21) + 0.5)
    tail = curve[-1] * integrate.quad(law.sf, 20, np.inf)[0] / law.sf(20)
    assert weigh(FINISHED, [*OPEN, 20, 20]).mean == pytest.approx([curve[:-1].sum() + tail], rel=1e-5)


@pytest.mark.parametrize("shape", [0.7, 1, 3, 15])
def test_the_weibull_fit_is_scipys(shape):
    lives = np.random.default_rng(1).weibull(shape, 80)
    finished, still_open = lives[lives < 1.1], np.full(np.sum(lives >= 1.1), 1.1)
    law = stats.weibull_min(*stats.weibull_min.fit(stats.CensoredData(finished, right=still_open), floc=0))
    assert np.ravel(weibull_tail(one_sample(finished, still_open))) == pytest.approx(
        [law.args[0], law.mean()], rel=1e-4
    )


@pytest.mark.parametrize("age", [0.0, 1.0, 24.4, 24.6, 300.0])
def test_life_left_has_its_closed_forms(age):
    assert life_left(np.array(age), np.array(1.0), np.array(0.3)) == pytest.approx(0.3)
    half_root_pi = np.sqrt(np.pi) / 2
    assert life_left(np.array(age), np.array(2.0), np.array(half_root_pi)) == pytest.approx(
        half_root_pi * special.erfcx(age), rel=1e-5
    )


def test_the_late_rate_is_the_chi_square_bound():
    exposure = (14 - 12) + (15 - 12) + (19 - 12) + (13 - 12)
    assert life_left_at_late_rate(one_sample(FINISHED, OPEN)) == pytest.approx(
        [2 * exposure / stats.chi2.ppf(0.05, 6)]
    )


@pytest.mark.parametrize("mu", [7.0, 9.0, 11.5])
def test_with_no_open_interval_the_test_is_owens_empirical_likelihood(weigh, mu):
    gaps = np.array(FINISHED) - mu
    pull = optimize.brentq(lambda x: np.sum(gaps / (1 + x * gaps)), -0.999 / gaps.max(), -0.999 / gaps.min())
    root = np.sign(pull) * np.sqrt(2 * np.log1p(pull * gaps).sum())
    if mu > 7:  # lower down, the likeliest curve puts parts at age 0
        assert weigh(FINISHED).p_above(np.array([mu])) == pytest.approx([stats.t.sf(root, 11)], rel=1e-4)
    else:
        assert weigh(FINISHED).p_above(np.array([mu])) >= stats.t.sf(root, 11) * (1 - 1e-4)


@pytest.mark.parametrize("mu", [10.0, 13.0, 15.0])
def test_with_open_intervals_the_test_agrees_with_a_general_optimiser(weigh, mu):
    evidence = weigh(FINISHED, OPEN, lives=[11.5])
    ages = np.append(np.unique(FINISHED), evidence.below.profile.end)
    seen = np.vstack([ages == np.c_[FINISHED], ages > np.c_[OPEN], ages > 11.5])
    weight = np.append(np.ones(len(seen) - 1), 0.5)

    def best(*equations):
        return optimize.minimize(
            lambda p: -weight @ np.log(seen @ p),
            np.full(len(ages), 1 / len(ages)),
            method="SLSQP",
            bounds=[(1e-12, 1)] * len(ages),
            constraints=[{"type": "eq", "fun": fun} for fun in (lambda p: p.sum() - 1, *equations)],
            tol=1e-13,
        )

    free, held = best(), best(lambda p: ages @ p - mu)
    root = np.sign(mu - ages @ free.x) * np.sqrt(2 * (held.fun - free.fun))
    assert evidence.p_below(np.array([mu])) == pytest.approx([stats.t.sf(root, 11)], rel=1e-3)


lengths = st.one_of(st.integers(1, 6).map(float), st.floats(0.01, 100))


@given(
    st.lists(lengths, min_size=1, max_size=40),
    st.lists(lengths, max_size=15),
    st.sampled_from([0.6, 0.95, 0.999]),
)
def test_the_bounds_invert_the_tests_and_hold_the_mean(weigh, finished, still_open, confidence):
    evidence = weigh(finished, still_open, confidence=confidence)
    assert evidence.low <= evidence.mean <= evidence.high
    for bound, p_value, side in ((evidence.high, evidence.p_below, 1), (evidence.low, evidence.p_above, -1)):
        if bound > 0.01 * evidence.mean:  # nearer to 0 the search has fewer digits
            assert p_value(bound * (1 + side * 1e-4)) < 1 - confidence <= p_value(bound * (1 - side * 1e-4))


@pytest.mark.parametrize("scale", [1e-9, 30.4375, 1e9])
def test_units_change_nothing(weigh, scale):
    plain, scaled = (weigh(np.multiply(FINISHED, k), np.multiply(OPEN, k), [12 * k]) for k in (1, scale))
    for figure in ("mean", "low", "high", "error"):
        assert getattr(scaled, figure) / scale == pytest.approx(getattr(plain, figure), rel=1e-8)


def test_a_contract_is_the_same_alone_and_in_a_batch(simulate):
    cases = simulate(Fleet(assets=12, stagger=0.8), 30)
    batch = weigh_log(cases)
    for case in (0, 17, 29):
        alone = weigh_log(cases.take(np.array([case])))
        assert all(getattr(alone, figure)[0] == getattr(batch, figure)[case] for figure in FIGURES)
        assert alone.p_below(np.array([11.0]))[0] == batch.p_below(np.full(30, 11.0))[case]


def test_a_log_with_no_failure_gives_a_lower_bound_only(weigh):
    evidence = weigh([], [6] * 30)
    assert np.isnan(evidence.mean) & np.isnan(evidence.naive_mean) & evidence.thin
    assert 0 < evidence.low < 6 < evidence.high == np.inf
    assert evidence.p_below(np.array([1e6])) == 1


def test_thin_and_short_logs_are_called_so(weigh):
    few, short, enough = weigh([2] * 9), weigh(np.linspace(2, 5, 30), [6] * 31), weigh([2] * 10)
    assert [few.thin, short.thin, enough.thin] == [True, True, False]
    assert "too thin" in few.caveats[0].as_py()
    assert "too short" in short.caveats[0].as_py()


def test_a_short_log_still_convicts_if_every_part_fails_early(weigh):
    evidence = weigh(np.linspace(2, 4, 60), np.linspace(0.1, 3, 30))
    assert not evidence.thin
    assert evidence.p_below(np.array([11.0])) < 1e-6


@pytest.mark.parametrize(
    ("fleet", "logs"),
    [
        (Fleet(), 1000),
        (Fleet(law="exponential"), 1000),
        (Fleet(law="lognormal", cv=0.5, assets=300, window=20), 400),
        (Fleet(Contract((36, 12, 9, 4), (0.1, 0.5, 0.3, 0.1)), cv=0.15, assets=200, window=20), 400),
    ],
)
def test_an_honest_contractor_is_seldom_accused(simulate, fleet, logs):
    evidence = weigh_log(simulate(fleet, logs))
    assert np.mean((evidence.high < fleet.mean) & ~evidence.thin) <= 0.07
    assert np.mean(evidence.low > fleet.mean) <= 0.07


def test_the_mean_is_unbiased_where_the_naive_one_is_not(simulate):
    evidence = weigh_log(simulate(Fleet(RAIL_CARS), 1000))
    assert evidence.mean.mean() == pytest.approx(11, abs=0.05)
    assert evidence.naive_mean.mean() == pytest.approx(9.95, abs=0.05)
    assert evidence.error.mean() == pytest.approx(evidence.mean.std(), rel=0.1)


def test_a_cheat_is_caught(simulate):
    assert np.mean(weigh_log(simulate(Fleet(shares=(0.5, 0.3, 0.2)), 1000)).high < 11) >= 0.9


@pytest.mark.parametrize(("duty_cv", "least", "most"), [(0, 0, 0.02), (0.3, 0.9, 1)])
def test_assets_of_unequal_duty_are_pointed_out(simulate, duty_cv, least, most):
    caveats = weigh_log(simulate(Fleet(assets=100, window=60, duty_cv=duty_cv), 100)).caveats.to_pylist()
    assert least <= np.mean(["wear parts faster" in text for text in caveats]) <= most


def test_the_replacement_that_stops_a_log_is_not_held_against_the_contractor(attach):
    log = {"asset": list("aaaaaaaaaaaab"), "meter": [*np.cumsum([0, *FINISHED[:-1]]), 93]}
    stopped = weigh_log(attach(log))
    without = weigh_log(attach(log | {"event": ["replaced"] * 11 + ["end", "replaced"]}))
    later = weigh_log(attach(log, until=102.001))
    assert stopped.mean == pytest.approx(later.mean, rel=1e-3)
    assert stopped.count == later.count == without.count + 1
    assert stopped.high > 1.05 * later.high
    assert stopped.high == weigh_log(attach(log, until=102)).high
