"""The model that tests assumptions is built on the user's, as far as her data can inform it."""

import pytest
from support.exports import write_tables
from support.reports import clean_for

from pakake.config import load_config
from pakake.config._declarations.options import extends
from pakake.study import Definition, Study
from pakake.tag_resight.variant import reduce_model

MINE = {"age": "linear", "year_effects": False, "effects": {"survival": "sex", "sighting": "sex"}}
STUDY = Study.model_construct(
    seasons=list(range(8)), effort=[6] * 8, has_ages=True, has_tag_counts=True, sexes=["F"],
    youngest_followed=0, oldest_followed=7, oldest_age=7, ages_at_risk=list(range(7)),
    definitions={"strict": Definition(statuses=["3"], breeders=9, same_as=None)},
)  # fmt: skip


def models(mine=MINE, full=None, **settings):
    own = {"mine": mine, "classes_full": full or {}}
    found = load_config({"models": own, "reports": {"main": {"models": "mine"}}} | settings).models
    return found["mine"], found["classes_full"]


def reduced(model, **facts):
    return reduce_model(model, STUDY.model_copy(update=facts), "strict").model


def test_it_keeps_her_age_term_and_formulas():
    mine, full = map(reduced, models())
    assert (full.age, full.year_effects, full.effects.sighting) == ("linear", False, "sex")
    assert full.effects.survival == "sex + pup" and full.missed_pups and full.presence_memory
    assert extends(full, mine) and not extends(mine, full)
    assert not extends(reduced(load_config({}).models["classes_full"]), mine)


@pytest.mark.parametrize(("hers", "holds"), [("sex + mass", True), ("mass:sex", False)])
def test_formulas_are_compared_term_by_term(hers, holds):
    mine, full = models({"effects": {"survival": hers}}, {"effects": {"survival": "Mass + sex"}})
    assert extends(reduced(full), reduced(mine)) == holds


def test_her_own_settings_keep_their_meaning():
    assert models()[1].priors.days_exponent.sd == 0.1
    full = models(priors={"days_exponent": {"sd": 0.4}, "age_term": {"sd": 2}})[1]
    assert full.priors.days_exponent.sd == 0.4
    assert not (full.priors.uniform_rates or full.priors.breeding_again)
    assert models(MINE | {"priors": {"year_sd_max": 4}})[1].priors.year_sd_max == 4
    assert reduced(models(full={"effects": {"survival": "sex"}})[1]).effects.survival == "sex"
    assert not load_config({}).models["classes_zi"].priors.breeding_again


def test_with_one_occasion_missed_pups_are_fitted_only_if_she_asks():
    once = {"effort": [1] * 8}
    assert not reduced(models()[1], **once).missed_pups
    assert reduced(models({"missed_pups": True})[1], **once).missed_pups
    assert reduced(models(full={"effects": {"pup_recorded": "view"}})[1], **once).missed_pups


@pytest.mark.parametrize(
    ("asked", "witnesses", "doubles", "fitted"),
    [
        (True, 50, True, True),
        (True, 49, True, "independent"),
        (True, 0, False, False),
        ("independent", 500, True, "independent"),
        ("free", 0, True, True),
        (False, 0, True, False),
    ],
)
def test_tag_loss_is_free_only_where_other_marks_can_tell(asked, witnesses, doubles, fitted):
    facts = {"witnesses_of_tag_loss": witnesses, "has_double_tags": doubles}
    model = reduced(models({"tag_loss": asked})[0], known_by_tags_alone=900, **facts)
    assert model.tag_loss == fitted


@pytest.mark.parametrize(("tags_left", "witnesses"), [(1, 0), (0, 1)])
def test_chips_tell_of_tag_loss_only_if_they_are_read(tmp_path, tags_left, witnesses):
    histories = f"""
        animal_id,season,birth_season,mark,tags
        A,2001,2001,chip,2
        A,2002,2001,chip,{tags_left}
        B,2001,2001,tag,2
        B,2002,2001,tag,1
    """
    results = clean_for(tmp_path, {"data": write_tables(tmp_path, histories=histories)}, "main")
    assert results.study.witnesses_of_tag_loss == witnesses
    assert ("lost independently" in " ".join(results.plan.notes)) == (not witnesses)
