"""A scenario's table is held to what the built-in audit's is."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel import CaseLimit, Observed, PerState
from maxrel.compliance.view.matrix import matrix_of
from tests.compliance.scenarios import RAIL, one_mean

ONE = pd.DataFrame(RAIL).drop(columns="price").assign(observed_mean=10.6)


@pytest.mark.parametrize("spelt", ["restored", "RESTORED "])
def test_a_repeated_row_does_not_double_its_cap(spelt):
    """With two caps of 5% on restored parts, the limits would allow a mean of 10.8, and not only of 11."""
    twice = pd.concat([ONE, ONE[2:].assign(name=spelt)])
    table = pd.concat([ONE.assign(contract="once"), twice.assign(contract="twice")]).assign(
        observed_mean=10.9
    )
    terms = pd.DataFrame({"terms": ["tight"], "name": "restored", "max_share": 0.01})
    audit = maxrel.audit(table, model=one_mean).summary
    assert (audit["verdict"][0], audit["status"][1]) == ("breach", "invalid")
    assert f'name: "{spelt.strip()}" is also on row' in audit["message"][1]
    assert maxrel.compare(table, terms, model=one_mean).summary["status"][2:].tolist() == ["invalid"] * 2
    run = maxrel.run(one_mean, table).summary
    assert run["status"].tolist() == ["infeasible", "ok"]
    assert run["message"].str.contains("Both rows were counted").tolist() == [False, True]


@pytest.mark.parametrize("header", ["Contract ID", "contract no", "Contractor", "Supplier name", "case"])
def test_the_headers_for_a_contract_are_those_of_the_built_in_audit(header):
    table = pd.concat([ONE.assign(**{header: "a"}), ONE.assign(**{header: "b"}, observed_mean=11.5)])
    for model in (None, one_mean):
        assert maxrel.audit(table, model=model).summary["case"].tolist() == ["a", "b"]
    assert maxrel.run(one_mean, table).summary["case"].tolist() == ["a", "b"]


@pytest.mark.parametrize("dropped", [[], ["name"]])
def test_the_supplier_of_each_row_is_not_taken_for_the_contract(dropped):
    with pytest.raises(maxrel.MaxrelError, match='"Supplier" would split'):
        maxrel.audit(ONE.assign(Supplier=["x", "y", "y"]).drop(columns=dropped), model=one_mean)


@pytest.mark.parametrize("mean", [10.6, 11.5])
def test_contracts_that_run_together_get_the_remedy_for_that(mean):
    table = pd.concat([ONE.assign(Deal="a"), ONE.assign(Deal="b", observed_mean=mean)])
    assert '--column "case=HEADER"' in maxrel.audit(table, model=one_mean).summary["message"][0]
    assert maxrel.audit(table, model=one_mean, columns={"case": "Deal"}).summary["status"].eq("ok").all()


@pytest.mark.parametrize("model", [None, one_mean])
def test_a_cap_holds_on_a_row_that_a_contract_surely_lacks(model):
    other_word = ONE.assign(name=["original", "non-original", "rebuilt"])
    table = pd.concat([ONE.assign(case="all"), ONE[:2].assign(case="lacks"), other_word.assign(case="odd")])
    rows = [
        ("cap", "Restored", 0, 0),
        ("cap", "original", 0.5, None),
        ("floor", "restored", 0.01, None),
        ("slip", "restord", None, 0),
    ]
    result = maxrel.compare(
        table, pd.DataFrame(rows, columns=["terms", *ONE.columns[[0, 2, 3]]]), model=model
    )
    answered = result.summary.query("status == 'ok' and terms != 'own'")
    assert (answered["case"] + " " + answered["terms"]).tolist() == ["all cap", "all floor", "lacks cap"]
    assert answered.filter(regex="compliant_.*mean_min").iloc[-1].item() == pytest.approx(10)
    assert sum('Those with none ("lacks") were taken to keep it' in note for note in result.notes) == 1


def test_a_contract_that_lacks_the_row_of_a_group_is_still_held_to_its_cap():
    group = pd.DataFrame({"name": ["non-original + restored"], "max_share": 0.2})
    table = pd.concat([pd.concat([ONE, group]).assign(case="has"), ONE.assign(case="lacks")])
    summary = maxrel.compare(table, group.assign(terms="t", max_share=0.1)).summary
    assert summary["compliant_mean_min"][[1, 3]].tolist() == pytest.approx([11.2, 11.2])


@pytest.mark.parametrize("model", [None, one_mean])
def test_one_contracts_page_has_the_q_value_of_all_and_no_figure_of_theirs(model, tmp_path):
    means = {"first": "11,6789", "doubtful": "10,25", **{f"fine {i}": "11,625" for i in range(18)}}
    table = pd.concat(ONE.assign(contract=name, observed_mean=mean) for name, mean in means.items())
    table = table.assign(replacements=93, observed_sd=3.5)
    every, one = (maxrel.audit(table, model=model, only=only) for only in (None, "doubtful"))
    assert one.summary["q_value"].item() == pytest.approx(20 * one.summary["p_value"].item())
    pd.testing.assert_frame_equal(one.detail, every.detail[3:6].reset_index(drop=True))
    one.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Among 20 contracts this breach could be chance" in page
    assert "all 20 contracts tested" in page
    compared = " ".join(repr(maxrel.compare(table, model=model, only="doubtful")).split())
    assert "if all 20 contracts tested" in compared
    assert "no breach stands" in compared
    assert '"11,625" was read as 11.625' in " ".join(every.notes)
    assert "unclear numbers were read like the others, with a decimal comma." in " ".join(one.notes)
    assert "625" not in " ".join(one.notes)


def test_figures_are_shown_in_the_unit_of_their_header():
    table = ONE.rename(columns={"life": "life (%)", "observed_mean": "observed_mean (%)"})
    result = maxrel.audit(table, model=one_mean)
    assert result.summary["observed_mean"].item() == pytest.approx(0.106)
    said = "observed_mean (%) is 10.6, but within the agreed limits it would be at least 11."
    assert said in result.summary["message"].item()
    assert "11 to 12" in repr(result)
    assert result.plot().axes[0].xaxis.get_major_formatter()(0.11, 0) == "11"


@pytest.mark.parametrize("model", [None, one_mean])
def test_a_repeated_row_in_one_contract_does_not_spoil_one_that_lacks_that_row(model):
    twice = pd.concat([ONE, ONE[2:]]).assign(case="twice")
    table = pd.concat([ONE.assign(case="all"), ONE[:2].assign(case="lacks"), twice])
    terms = pd.DataFrame([("cap", "restored", 0, 0)], columns=["terms", *ONE.columns[[0, 2, 3]]])
    status = maxrel.compare(table, terms, model=model).summary.query("terms == 'cap'")["status"]
    assert status.tolist() == ["ok", "ok", "invalid"]


@pytest.mark.parametrize("model", [None, one_mean])
def test_what_one_contract_lacks_among_many_is_cited(model):
    cap = ONE.columns[3]
    table = pd.concat([ONE.assign(case=n) for n in range(40)], ignore_index=True)
    table.loc[5, cap] = None
    messages = maxrel.audit(table[:-1], model=model).summary["message"]
    assert f"row 7, {cap}: this is blank, though nearly all" in messages[1]
    assert 'has no row "restored"' in messages[39]
    assert messages.str.contains("nearly all").sum() == 2


def test_a_comparison_counts_the_breaches_that_other_terms_add_and_lift():
    table = pd.concat([ONE.assign(case=mean, observed_mean=mean) for mean in (9, 10.5, 11.5, 11.8)])
    table = table.filter(["case", "name", "life", "min_share", "max_share", "observed_mean"])
    terms = pd.DataFrame({"terms": ["strict", "loose"], "class": "original", "min_share": [0.95, 0.8]})
    changes = matrix_of(maxrel.compare(table, terms)).changes()  # least means: 11, 11.6 and 10.4
    assert changes.to_numpy().tolist() == [[0, 0], [1, 0], [0, 1]]


def test_a_known_figure_in_another_unit_is_cited():
    table = pd.concat([ONE.assign(case=n) for n in range(40)], ignore_index=True)
    table.loc[4, "life"] *= 60
    messages = maxrel.audit(table, model=one_mean).summary["message"]
    assert messages.str.contains("times out of line").tolist() == [n == 1 for n in range(40)]
    assert "row 6, life: " in messages[1]


@maxrel.convex
def by_ratio(a: PerState, b: PerState, mean_a: Observed, mean_b: Observed, ratio: CaseLimit):
    """At most so much of the last for each of the first."""
    p = cp.Variable(a.size, nonneg=True, name="share")
    held = [cp.sum(p) == 1, a @ p == mean_a, b @ p == mean_b, p[2] <= ratio * p[0]]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), held)


def test_no_ratio_is_enough_where_the_closest_fit_has_none_of_its_divisor():
    """The two means fix the three shares. Where the first would be below 0, the closest fit has none."""
    rng, corners = np.random.default_rng(2), np.array([[1.7, 2.9, 4.3], [93.0, 71.0, 57.0]])
    first, last = np.append(-rng.uniform(0.01, 0.1, 150), [0.1, 0.002]), rng.uniform(0.3, 0.6, 152)
    means = corners @ np.array([first, 1 - first - last, last])
    table = pd.DataFrame({"case": np.arange(152).repeat(3), "ratio": 0.5, "mean_a_se": 0.2, "mean_b_se": 3})
    table[["a", "b"]], table[["mean_a", "mean_b"]] = np.tile(corners, 152).T, means.T.repeat(3, axis=0)
    found = maxrel.audit(table, model=by_ratio).summary
    assert found["status"].eq("ok").all()
    expected = np.where(first > 0, last / first - 0.5, np.inf)
    assert found["relaxation"].to_numpy() == pytest.approx(expected, rel=1e-6)


def test_one_header_may_be_chosen_for_several_inputs():
    table = pd.DataFrame({"a": [1.7, 2.9, 4.3], "b": [93, 71, 57], "ratio": 0.5, "mean_a": 3.2, "mean_b": 71})
    table = table.assign(mean_a_sd=0.5, mean_b_sd=6)
    chosen = maxrel.audit(
        table.assign(Cores=6), model=by_ratio, columns={"mean_a_count": "Cores", "mean_b_count": "Cores"}
    )
    copied = maxrel.audit(table.assign(mean_a_count=6, mean_b_count=6), model=by_ratio)
    assert chosen.summary["p_value"].notna().all()
    pd.testing.assert_frame_equal(chosen.summary, copied.summary)


def test_the_opening_of_a_portfolio_names_a_breach_whose_input_is_odd():
    table = pd.concat([ONE.assign(case=f"c{n}", observed_mean_se=0.1) for n in range(40)], ignore_index=True)
    table.loc[3:5, "observed_mean_se"] = None
    assert "Check the input of c1 first" in " ".join(repr(maxrel.audit(table, model=one_mean)).split())


def test_each_table_takes_its_own_of_several_headers_for_one_column(command):
    ONE.rename(columns={"name": "Mode"}).to_csv("contracts.csv", index=False)
    pd.DataFrame({"terms": ["loose"], "Way": "restored", "max_share": 0.9}).to_csv("terms.csv", index=False)
    options = "--limits terms.csv --column class=Mode --column class=Way --summary --out out.csv"
    command("compare", "contracts.csv", *options.split())
    assert pd.read_csv("out.csv")["compliant_mean_min"].tolist() == pytest.approx([11, 0.9 * 4 + 0.1 * 8])


def test_a_column_that_an_option_took_is_not_called_missing():
    with pytest.raises(maxrel.MaxrelError, match='takes "life" for max_share, so nothing gives life'):
        maxrel.audit(ONE, model=one_mean, columns={"max_share": "life"})


def test_a_page_for_one_party_quotes_no_cell_to_show_the_encoding(tmp_path):
    table = pd.concat([ONE.assign(contract=n, Firm=firm) for n, firm in enumerate(["Müller", "Nord"])])
    table.to_csv(tmp_path / "t.csv", index=False, encoding="cp1252")
    assert "Müller" in " ".join(maxrel.audit(tmp_path / "t.csv").notes)
    assert "Müller" not in " ".join(maxrel.audit(tmp_path / "t.csv", only="1").notes)


def test_an_unexplained_case_says_if_the_limits_are_missed_by_far_more():
    table = pd.DataFrame(
        {"a": [1.0, 2, 3], "b": [90, 50, 90], "ratio": 0.1, "mean_a_se": 0.01, "mean_b_se": 1}
    )
    far, near = (maxrel.audit(table, model=by_ratio, mean_a=a, mean_b=95).summary.iloc[0] for a in (2.5, 1.1))
    assert far["verdict"] == near["verdict"] == "unexplained"
    assert ("Do settle it" in far["message"], "Do settle it" in near["message"]) == (True, False)


@pytest.mark.parametrize(
    "typed",
    [
        {"life": [12, 8, 4], "observed_mean (%)": 11.5},
        {"life": [12, 8, 4], "observed_mean": "11.5%"},
        {"life (%)": [12, 8, 4], "observed_mean": 11.5},
    ],
)
def test_bare_percentages_beside_marked_ones_are_refused(typed):
    rest = ONE.drop(columns=["life", "observed_mean"])
    with pytest.raises(maxrel.MaxrelError, match="has no unit, but goes with"):
        maxrel.audit(rest.assign(**typed), model=one_mean)
    fractions = rest.assign(life=[0.12, 0.08, 0.04], observed_mean="11.5%")
    assert maxrel.audit(fractions, model=one_mean).summary["verdict"][0] == "consistent"


def test_limits_in_per_cent_are_shown_so_and_move_by_points():
    table = ONE.assign(min_share=[80, None, None], max_share=[None, 15, 5], observed_mean=10.25)
    text = " ".join(repr(maxrel.audit(table, model=one_mean)).split())
    assert "9.38 points" in text  # (11 − 10.25) / (12 − 4)
    assert "original 80%" in text


@pytest.mark.parametrize("model", [None, one_mean])
def test_a_row_that_other_contracts_have_is_not_taken_for_a_slip_of_spelling(model):
    table = pd.concat([ONE.assign(case="all"), ONE.drop(1).assign(case="lacks")])
    terms = pd.DataFrame({"terms": ["floor"], "name": "non-original", "min_share": 0.1})
    message = maxrel.compare(table, terms, model=model).summary["message"].iloc[-1]
    assert ("Other contracts have it" in message, "Did you mean" in message) == (True, False)


def test_limits_that_imply_each_other_are_not_all_offered_up():
    terms = pd.DataFrame({"terms": "t", "name": ["original", "restored"], "min_share": ["90%", None]})
    result = maxrel.compare(ONE.drop(1), terms.assign(max_share=[None, "10%"]), model=one_mean)
    said = (
        "min_share 90% for original, max_share 10% for restored. Any one of these can go, but perhaps not all"
    )
    assert said in " ".join(repr(result).split())


def test_a_bare_option_beside_a_column_of_percentages_is_refused():
    table = ONE.drop(columns=["life", "observed_mean"]).assign(**{"life (%)": [0.12, 0.08, 0.04]})
    for given in ({"observed_mean": 0.115}, {"sweep": {"observed_mean": [0.115, 0.116]}}):
        with pytest.raises(maxrel.MaxrelError, match=r"If you mean 0\.115%"):
            maxrel.audit(table, model=one_mean, **given)
    assert maxrel.audit(table, model=one_mean, observed_mean="0.115%").summary["verdict"][0] == "consistent"


@pytest.mark.parametrize("where", ["Firm=Brand", "Firm!=Acme"])
def test_a_filter_on_what_only_first_rows_give_takes_whole_contracts(where):
    table = pd.concat([ONE.assign(case=firm[0], Firm=[firm, None, None]) for firm in ("Acme", "Brand")])
    assert maxrel.audit(table, where=where).detail["case"].tolist() == ["B"] * 3


def test_a_sweep_says_that_it_shows_percentages_as_fractions():
    table = ONE.assign(max_share=[None, "15%", "5%"]).drop(columns="observed_mean")
    result = maxrel.audit(table, model=one_mean, sweep={"observed_mean": [10, 11]})
    assert "0.01 is 1%" in " ".join(repr(result).split())


def test_a_limit_named_after_an_output_is_explained_as_a_limit(tmp_path):
    @maxrel.convex
    def capped(life: PerState, observed_mean: Observed, used_max: CaseLimit):
        """At most so much of the last."""
        p = cp.Variable(life.size, nonneg=True, name="share")
        held = [cp.sum(p) == 1, life @ p == observed_mean, p[2] <= used_max]
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), held), {"used": p[2]}

    maxrel.audit(ONE[["name", "life", "observed_mean"]], model=capped, used_max=0.2).save(tmp_path / "a.xlsx")
    meanings = pd.read_excel(tmp_path / "a.xlsx", "columns", engine="openpyxl").set_index("column")["meaning"]
    assert meanings["used_max"].startswith("the limit that was tested")
