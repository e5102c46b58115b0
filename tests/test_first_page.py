"""The first page's answers and counts, models' names, and the user's own discussion."""

import base64
import re

import pytest
from support.exports import write_tables
from support.reports import clean_for, page, pdf_words, rerender, words

from pakake._words.macros import say
from pakake.config import load_config
from pakake.report._common.naming import _told_apart
from pakake.report._common.sample_sizes import SampleSize
from pakake.report._common.verdict import Verdict
from pakake.report.results import Results
from pakake.report.tag_resight._shared.at_risk import SampleSizes
from pakake.report.tag_resight.view import View

HISTORIES = """
    animal_id,season,birth_season,status,tags
    A,2001,2001,,2
    A,2005,2001,3,2
    A,2006,2001,,1
    A,2008,2001,3,1
    B,2001,2001,,2
    C,2001,2001,,2
    C,2004,2001,,2
    C,2005,2001,,2
"""
DISCUSSION = """# Discussion

Pākā *matter*. <script>alert(1)</script> {{ 1 + 1 }} #let x = $y$ ![map](map.png)

## Next steps

> Count again.

| Site | Pups |
|---|---|
| Bay | 12 |

[a link](javascript:alert(1))
"""


def test_animal_seasons_are_counted_as_by_hand(tmp_path):
    view = View(clean_for(tmp_path, {"data": write_tables(tmp_path, histories=HISTORIES)}, "main"))
    behind = SampleSizes(view, view.lead)
    counted = {
        (rate, group.who): behind.rate(group, {})
        for rate in ("survival", "breeding")
        for group in view.groups(view.lead, rate, recruits=True)
    }
    assert counted == {
        ("survival", "non-breeders aged 0–3"): SampleSize(4 + 1 + 4, 3),
        ("survival", "non-breeders aged 4–14"): SampleSize(2, 2),  # A in 2006, and C in 2005
        ("survival", "breeders aged 4–14"): SampleSize(1, 1),  # the last season starts no interval
        ("breeding", "non-breeders aged 3"): SampleSize(2, 2),
        ("breeding", "non-breeders aged 4–14"): SampleSize(0, 0),  # neither was seen a season on
        ("breeding", "breeders aged 4–14"): SampleSize(1, 1),
    }
    assert (behind.tags(2), behind.tags(1)) == (SampleSize(6, 3), SampleSize(1, 1))
    assert (str(SampleSize(1200, 49)), str(SampleSize(60, 50))) == ("1,200‡", "60")


def test_no_remedy_is_offered_that_the_model_has_already():
    assert "try presence_memory: true, or sighting in hidden_classes" in Verdict({"gaps": 0}).advice
    assert (
        "try sighting in hidden_classes"
        in Verdict({"gaps": 0}, tried=["presence_memory: true"]).advice
    )
    assert Verdict({"gaps": 0, "returns": 0}).advice.count("try ") == 1


def test_a_growth_rate_in_words():
    factor = {"q2.5": 0.9, "q50": 0.95, "q97.5": 1.012}
    assert say.growth.yearly_change(factor) == "−5.0% a year (95% interval −10.0% to +1.2%)"


def test_every_model_has_a_name_of_its_own():
    models = load_config(
        {"models": {"mine": {"age": "linear", "priors": {"year_sd_max": 1}}}}
    ).models
    del models["assumption_screen"]  # which is never fitted as it stands
    names = _told_apart(models)
    assert len(set(names.values())) == len(models)
    assert names["classes_zi"] == "zero-inflated age-class model"
    assert names["mine"] == "“mine” model"
    assert names["classes_full"] == "extended model"
    assert _told_apart({"classes_zi": models["classes_zi"]}) == {"classes_zi": "age-class model"}


@pytest.fixture
def results(built, monkeypatch):
    monkeypatch.chdir(built.folder)
    return Results(load_config(built.settings))


def test_a_figure_offers_its_values_and_leads_back_to_its_reference(results):
    html = page(results)
    caption = re.search(r'(?s)<figure id="figure-1">.*?</figure>', html)[0]
    values = base64.b64decode(re.search(r'href="data:text/csv;base64,([^"]+)', caption)[1])
    with open("results/figures/figure_01.csv", "rb") as published:
        assert values == published.read()
    back = re.search(r'href="#(from-\d+)"', caption)[1]
    assert 'href="#figure-1"' in re.search(rf'<span id="{back}".*?</span>', html)[0]


def test_her_discussion_comes_before_the_limits_and_stays_text(built, results):
    (built.folder / "notes.md").write_text(DISCUSSION, encoding="utf-16")
    built.settings["reports"]["main"]["discussion"] = "notes.md"
    rerender(Results(load_config(built.settings)))
    assert "<script" not in page(results) and 'href="javascript' not in page(results)
    assert "<h3>Next steps</h3>" in page(results) and "<em>matter</em>" in page(results)
    for text in (words(results), pdf_words(results)):
        own = text[text.index("Pākā") :].partition("Limits")[0]
        for phrase in (
            "<script>alert(1)</script> {{ 1 + 1 }} #let x = $y$",
            "Count again.",
            "Bay 12",
        ):
            assert phrase in own


@pytest.mark.reruns
def test_a_discussion_is_looked_for_before_any_fit_and_followed_when_it_changes(built):
    built.settings["reports"]["main"]["discussion"] = "notes.md"
    built.run(succeeds=False)
    assert "reports.main.discussion: notes.md cannot be read" in built.console
    for text in ("At first", "On reflection"):
        (built.folder / "notes.md").write_text(text)
        assert built.run("results/report.html") == []
        assert text in (built.results / "report.html").read_text()
