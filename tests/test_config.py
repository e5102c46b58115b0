import re

import pytest
import yaml

from pakake.config import Config, load_config
from pakake.errors import PakakeError
from pakake.resources import ROOT

OWN = {"data": {"histories": "h.csv"}}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sampeler": {}}, "unknown key 'sampeler'. Did you mean 'sampler'?"),
        ({"study": {"min_ages": 5}}, "study: unknown key 'min_ages'. Did you mean 'min_age'?"),
        ({"data": {"historys": "h.csv"}}, "Did you mean 'histories'?"),
        ({"models": {"m": {"zero_inflaton": True}}}, "models.m: unknown key 'zero_inflaton'"),
        ({"models": {"m": {"priors": {"age_term": {"sdd": 1}}}}}, "Did you mean 'sd'?"),
        ({"data": {"columns": {"sightings": {"animalid": "X"}}}}, "Did you mean 'animal_id'?"),
        ({"reports": {"main": {"models": ["clases"]}}}, "'clases' is not defined. Did you mean"),
        ({"data": {"taggings": "t.csv"}}, "give both taggings and sightings"),
        ({"sampler": {"chains": 0}}, "sampler.chains"),
        ({"study": {"field_season": ["13-01", "02-28"]}}, "'13-01' is not a month and day"),
        ({"models": {"../m": {}}}, "use only letters"),
        ({"models": {"m": {"age_classes": [5, 15]}}}, "Raise the top-level age_classes"),
        ({"age_classes": [15, 4]}, "in increasing order"),
    ],
)
def test_a_mistake_is_named(settings, message):
    with pytest.raises(PakakeError, match=re.escape(message)):
        load_config(settings)


def test_nothing_of_the_example_reaches_a_users_study():
    assert load_config().study.sites == ("Simulated Bay",)
    config = load_config(OWN)
    assert (config.study.sites, config.study.min_age, config.study.first_season) == (None,) * 3
    assert not config.data.simulated
    assert config.data.effort is config.data.truth is config.data.pup_production is None
    assert all(config.cleaning(name) == config.cleaning() for name, _ in config.reports)


def test_an_added_model_inherits_settings_and_joins_the_main_report():
    config = load_config({"sampler": {"draws": 50}, "models": {"m": {"sampler": {"chains": 2}}}})
    assert (config.models["m"].sampler.draws, config.models["m"].sampler.chains) == (50, 2)
    assert config.reports.main.models[-1] == "m"
    assert "classes_zi" in config.models


def test_definitions_replace_the_built_in_ones():
    assert load_config({"breeder_definitions": {"pupped": 7}}).breeder_definitions == {
        "pupped": ("7",)
    }


def test_command_line_values_arrive_as_strings():
    config = load_config({"sampler": {"draws": "50"}, "study": {"min_age": "null"}})
    assert (config.sampler.draws, config.study.min_age) == (50, None)


def test_data_are_found_beside_the_configuration_file(tmp_path):
    (tmp_path / "h.csv").touch()
    assert load_config(OWN, [tmp_path]).reports.main.data.histories[0].file == str(
        tmp_path / "h.csv"
    )


def test_every_key_has_a_shipped_default_and_survives_being_passed_to_a_job():
    defaults = yaml.safe_load((ROOT / "config" / "defaults.yaml").read_text())
    assert set(defaults) == set(Config.model_fields)
    assert Config.model_validate_json(load_config().model_dump_json()) == load_config()


def test_none_is_a_word_where_the_user_lists_her_own():
    data = OWN["data"] | {"codes": {"tags": {"0": "None"}}, "effort": "None"}
    config = load_config({"data": data, "breeder_definitions": {"a": "null"}})
    assert config.data.codes["tags"] == {"0": ("None",)} and config.data.effort is None
    assert config.breeder_definitions == {"a": ("null",)}
    with pytest.raises(PakakeError, match=r"codes\.tags\.0.*quote it"):
        load_config({"data": data | {"codes": {"tags": {"0": None}}}})
