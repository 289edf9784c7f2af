"""A scenario's table is held to what the built-in audit's is."""

import pandas as pd
import pytest

import maxrel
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
