import hashlib

import numpy as np
import pytest

import maxrel
from maxrel.report import page as page_module
from maxrel.report.page import as_page


@pytest.fixture
def saved(sites, tmp_path):
    path = tmp_path / "sites.csv"
    sites(1).assign(unused=1).to_csv(path, index=False)
    return path


def test_the_page_holds_what_is_needed_to_reproduce_it(user_model, saved):
    page = as_page(maxrel.run(user_model, saved, years=2.123456789))
    assert hashlib.sha256(saved.read_bytes()).hexdigest() in page
    assert hashlib.sha256(user_model.path.read_bytes()).hexdigest() in page
    assert ">years=2.123456789<" in page
    assert f"maxrel {maxrel.__version__}" in page
    assert "<li>sites.csv" in page
    assert str(saved.parent) not in page


def test_a_long_array_is_given_by_its_digest(user_model):
    rate = np.arange(500.0)
    page = as_page(maxrel.run(user_model, rate=rate, cost=rate))
    assert hashlib.sha256(repr(rate.tolist()).encode()).hexdigest() in page


def test_the_same_input_gives_the_same_bytes(user_model, saved):
    assert as_page(maxrel.run(user_model, saved)) == as_page(maxrel.run(user_model, saved))


def test_notes_on_the_input_reach_the_reader(user_model, sites):
    result = maxrel.run(user_model, sites(1).assign(yeers=2))
    assert "yeers" in as_page(result)
    assert "yeers" in result._repr_html_()


def test_a_notebook_gets_a_short_fragment_with_no_script(user_model, sites):
    fragment = maxrel.run(user_model, sites(200).replace("site 0", "<script>"))._repr_html_()
    assert "<td>&lt;script&gt;</td>" in fragment
    assert "<script" not in fragment
    assert fragment.count("<tr") == 2 * 11


def test_a_report_that_fails_leaves_the_old_one(user_model, saved, monkeypatch):
    target = saved.with_suffix(".html")
    target.write_text("old")
    monkeypatch.setattr(page_module, "as_page", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        maxrel.run(user_model, saved).save(target)
    assert target.read_text() == "old"
    assert sorted(path.name for path in saved.parent.iterdir()) == ["sites.csv", "sites.html"]


def test_an_input_is_never_overwritten(user_model, saved):
    before = saved.read_bytes()
    with pytest.raises(maxrel.MaxrelError, match="input"):
        maxrel.run(user_model, saved).save(saved)
    assert saved.read_bytes() == before


def test_an_unknown_ending_is_refused_with_the_known_ones(user_model, saved):
    with pytest.raises(maxrel.MaxrelError, match=r"\.parquet or \.html"):
        maxrel.run(user_model, saved).save(saved.with_suffix(".pdf"))
    assert not saved.with_suffix(".pdf").exists()
