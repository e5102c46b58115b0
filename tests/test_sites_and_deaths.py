"""Sites, deaths and the ages of tags, from each form of table to the histories."""

import pandas as pd
import pytest
from support.exports import cleaned, histories, ledger, write_tables

import pakake
from pakake.errors import PakakeError

TAGGINGS = """
    animal_id,date,site,tags
    a,2000-01-15,North,2
    b,2000-01-15,South,2
    c,2000-01-15,North,2
"""
SIGHTINGS = """
    animal_id,date,site,status,dead
    a,2005-01-01,North,,
    a,2005-01-02,North,,
    a,2005-01-03,south ,3,
    b,2005-01-01,North,,
    b,2005-01-02,South,,
    b,2005-01-04,South,,
    c,2004-01-05,North,,
    c,2004-02-20,Elsewhere,,yes
    a,2006-01-09,North,,
    b,2006-01-09,South,,yes
"""


def read(folder, model, data=None, study=None, **tables):
    tables = tables or {"taggings": TAGGINGS, "sightings": SIGHTINGS}
    data = write_tables(folder, **tables) | (data or {})
    return cleaned({"data": data, "study": study or {}, "models": {"m": model}})


def sites(result):
    rows = histories(result).dropna(subset="site")
    return {(row.animal_id, row.season): (row.site, row.site_days) for row in rows.itertuples()}


def deaths(result):
    rows = histories(result).query("found_dead")
    return dict(zip(rows["animal_id"], rows["season"], strict=True))


def test_no_further_column_is_made_unless_a_model_needs_it(tmp_path):
    plain = histories(read(tmp_path, {}))
    model = {"movement": True, "recoveries": True}
    further = histories(read(tmp_path, model))
    assert set(further) - set(plain) == {"site", "site_days", "found_dead"}
    pd.testing.assert_frame_equal(further[list(plain)], plain)


def test_her_site_is_where_she_had_a_pup_or_else_was_seen_most(tmp_path):
    result = read(tmp_path, {"movement": True})
    assert sites(result) == {
        ("a", 2000): ("North", 0), ("a", 2005): ("South", 1), ("a", 2006): ("North", 1),
        ("b", 2000): ("South", 0), ("b", 2005): ("South", 2),
        ("c", 2000): ("North", 0), ("c", 2004): ("North", 1),
    }  # fmt: skip
    elsewhere = [row for row, why in ledger(result, "sightings").items() if "another site" in why]
    assert elsewhere == [2, 3, 5]
    study = result.study
    assert (study.sites, study.moves) == (["North", "South"], 2)
    assert study.site_effort[-3:] == [[1, 0], [2, 3], [1, 0]]


def test_effort_by_site_comes_from_its_table_and_a_missing_row_is_none(tmp_path):
    effort = "season,site,days\n2004,North,5\n2005,north,6\n2005,South,4\n2006,North,7\n"
    tables = {"taggings": TAGGINGS, "sightings": SIGHTINGS}
    result = read(tmp_path, {"movement": True}, **tables, effort=effort)
    assert result.study.site_effort[-3:] == [[5, 0], [6, 4], [7, 0]]
    assert result.study.effort[-3:] == [5, 6, 7]
    with pytest.raises(PakakeError, match=r"sightings.csv, row 4: a sighting at South in .* 2005"):
        read(tmp_path, {"movement": True}, **tables, effort=effort.replace("2005,S", "2004,S"))
    with pytest.raises(PakakeError, match=r"effort.csv, row 6: season 2005 is repeated from"):
        read(tmp_path, {"movement": True}, **tables, effort=effort + "2005,SOUTH,9\n")


def test_one_effort_for_all_sites_gets_a_note_where_a_site_had_no_sighting(tmp_path):
    effort = "season,days\n2004,5\n2005,6\n2006,7\n"
    result = read(
        tmp_path, {"movement": True}, taggings=TAGGINGS, sightings=SIGHTINGS, effort=effort
    )
    assert any("no animal was seen at 'South'" in note for note in result.study.notes)


def test_a_long_table_and_occasion_codes_give_the_same_sites(tmp_path):
    long = "animal_id,season,site\nx,1,A\nx,3,B\ny,2,B\ny,3,B\nz,1,A\nz,2,A\n"
    codes = {"0": {"seen": False}, "A": {"site": "A"}, "B": {"site": "B"}}
    from_long = read(tmp_path, {"movement": True}, histories=long)
    strings = "animal_id,ch\nx,A0B\ny,0BB\nz,AA0\n"
    coded = read(tmp_path, {"movement": True}, {"occasions": {"codes": codes}}, histories=strings)
    assert sites(coded) == sites(from_long) and sites(coded)["x", 3] == ("B", 1)
    assert coded.study.site_effort == from_long.study.site_effort


def test_a_sighting_without_a_site_is_logged_and_a_release_without_one_stops(tmp_path):
    long = "animal_id,season,site\nx,1,A\nx,2,\nx,3,B\ny,1,B\ny,2,B\n"
    result = read(tmp_path, {"movement": True}, histories=long)
    assert "no site" in ledger(result)[3] and ("x", 2) not in sites(result)
    with pytest.raises(PakakeError, match="row 5: movement needs the site at which she enters"):
        read(tmp_path, {"movement": True}, histories=long.replace("y,1,B", "y,1,"))


def test_a_misspelt_site_never_becomes_one_whose_movement_is_its_prior(tmp_path):
    outvoted = SIGHTINGS.replace("b,2005-01-01,North", "b,2005-01-01,Nroth")
    result = read(tmp_path, {"movement": True}, taggings=TAGGINGS, sightings=outvoted)
    assert result.study.sites == ["North", "South"]
    alone = SIGHTINGS.replace("a,2006-01-09,North", "a,2006-01-09,Nroth")
    with pytest.raises(PakakeError, match="row 10: no animal at Nroth is seen in a later season"):
        read(tmp_path, {"movement": True}, taggings=TAGGINGS, sightings=alone)


def test_more_than_six_sites_are_refused_until_some_are_chosen_or_merged(tmp_path):
    long = "animal_id,season,site\n" + "".join(
        f"{n},1,S{n}\n{n},2,S{(n + 1) % 7}\n{n},3,S{n}\n" for n in range(7)
    )
    with pytest.raises(PakakeError, match=r"7 sites .* the limit is 6"):
        read(tmp_path, {"movement": True}, histories=long)
    merged = {"codes": {"site": {"S0": ["S0", "S1", "S2"]}}}
    assert len(read(tmp_path, {"movement": True}, merged, histories=long).study.sites) == 5
    chosen = read(tmp_path, {"movement": True}, study={"sites": ["S1", "S2"]}, histories=long)
    assert chosen.study.sites == ["S1", "S2"]
    assert not read(tmp_path, {}, histories=long).study.sites


def test_a_death_belongs_to_the_next_interval_if_she_was_seen_alive_that_season(tmp_path):
    result = read(tmp_path, {"recoveries": True})
    assert deaths(result) == {"b": 2006, "c": 2005} and result.study.recoveries == 2
    assert not {9, 11} & set(ledger(result, "sightings"))
    assert {9, 11} <= set(ledger(read(tmp_path, {}), "sightings"))


def test_deaths_are_the_same_in_a_long_table_a_wide_one_and_live_dead_pairs(tmp_path):
    long = "animal_id,season,dead\nx,1,\nx,2,yes\ny,1,\ny,2,\ny,2,yes\nz,2,\nz,3,\n"
    codes = {"0": {"seen": False}, "1": {}, "D": {"dead": True}}
    forms = [
        (long, {}),
        ("animal_id,ch\nx,1D0\ny,11D\nz,011\n", {"codes": codes}),
        ("animal_id,ch\nx,110000\ny,101100\nz,001010\n", {"live_dead": True}),
    ]
    for text, occasions in forms:
        result = read(tmp_path, {"recoveries": True}, {"occasions": occasions}, histories=text)
        assert deaths(result) == {"x": 2, "y": 3}


def test_the_last_pairs_deaths_add_a_season_only_for_a_model_of_recoveries(tmp_path):
    pairs, data = "animal_id,ch\nx,101011\ny,101000\n", {"occasions": {"live_dead": True}}
    result = read(tmp_path, {"recoveries": True}, data, histories=pairs)
    assert deaths(result) == {"x": 4} and result.study.effort[1:] == [1, 1, 0]
    assert read(tmp_path, {}, data, histories=pairs).study.seasons == [1, 2, 3]


def test_a_retagging_resets_the_age_of_her_tags(tmp_path):
    model, again = {"effects": {"tag_loss": "tag_age"}}, TAGGINGS + "    a,2005-01-03,South,2\n"
    rows = histories(read(tmp_path, model, taggings=again, sightings=SIGHTINGS))
    tagged = rows.query("animal_id == 'a'").groupby("segment")["tagged_season"].unique()
    assert tagged.map(list).tolist() == [[2000], [2005]]


@pytest.mark.parametrize(
    ("option", "note"),
    [
        ({"pre_breeders": True}, "Pre-breeders are left out"),
        ({"hidden_classes": ["sighting", "survival"]}, "hidden classes are left out"),
        ({"recoveries": True}, "no animal of the study was found dead"),
        ({"recoveries": True, "emigration": True}, "Emigration is left out"),
        ({"movement": True}, "no animal is recorded at two sites"),
        ({"effects": {"tag_loss": "tag_age"}}, "the records do not say how many tags"),
    ],
)
@pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
def test_a_state_that_the_data_cannot_inform_drops_out_with_a_note(option, note):
    strings = pd.DataFrame({"ch": ["110", "101", "011", "100"], "freq": [20, 15, 25, 30]})
    settings = {"models": {"m": option}, "sampler": {"chains": 1, "draws": 50, "retries": 0}}
    study = pakake.read(settings | {"data": {"histories": strings}}, progress=False)
    fit = study.fit("m")
    assert any(note in one for one in fit.notes)
    assert set(fit.summary["quantity"]) == set(study.fit("classes").summary["quantity"])
