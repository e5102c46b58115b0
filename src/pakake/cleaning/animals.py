"""Settle each animal's sex, birth and death, and choose the animals of the study."""

import numpy as np
import pandas as pd

from pakake.config.data import Selection
from pakake.errors import PakakeError, listing
from pakake.ledger import Ledger
from pakake.reading.values import MARKS, UNKNOWN_BIRTH, fold


def with_sex_and_birth(events: pd.DataFrame, selection: Selection, ledger: Ledger) -> pd.DataFrame:
    """Put her sex and birth season (NaN if unknown) on each event, and drop impossible dates."""
    marked = events["day"].where(events["marking"])
    events = events.assign(first_day=_by_animal(marked, events, "min"))
    events["marked_season"] = _by_animal(events["season"].where(events["marking"]), events, "min")
    stated_unknown = _by_animal(events["birth_season"] == UNKNOWN_BIRTH, events, "any")
    if "said_pup" in events:  # a later record may rightly call her an adult
        as_marked = events["said_pup"] & (events["season"] == events["marked_season"])
        stated_unknown &= ~_by_animal(as_marked, events, "any")
    events["birth_season"] = events["birth_season"].replace(UNKNOWN_BIRTH, np.nan)
    events["stated_unknown"] = stated_unknown
    events = _settle(_settle(events, "sex", ledger), "birth_season", ledger)
    as_pup = events["marked_season"].mask(events["stated_unknown"])
    events["birth_season"] = events["birth_season"].fillna(as_pup)
    events["age"] = events["season"] - events["birth_season"]
    return _by_sex(events, selection, ledger)


def without_contradictions(events: pd.DataFrame, max_age: int, ledger: Ledger) -> pd.DataFrame:
    """Drop events that come before her birth or tagging, after her death, or past `max_age`."""
    unborn = events["marked_season"] < events["birth_season"]
    reason = "she was marked before her birth season; correct the date or birth_season"
    events = ledger.remove(events, unborn, "dropped", reason, "animal_id")
    early = events["day"] < events["first_day"]
    reason = "dated before she was tagged; correct the date or the id"
    events = ledger.remove(events, early, "dropped", reason, "animal_id")
    again = events["season"] > _by_animal(events["season"].where(events["dead"]), events, "min")
    reason = "she was found dead in an earlier season too, which stands; correct one"
    events = ledger.remove(events, again & events["dead"], "dropped", reason, "animal_id")
    late = events["day"] > _by_animal(events["day"].where(events["dead"]), events, "min")
    reason = "dated after her death; correct the id, or the record of her death"
    events = ledger.remove(events, late & ~events["dead"], "dropped", reason, "animal_id")
    reason = "she would be older than study.max_age; correct the date or birth_season"
    return ledger.remove(events, events["age"] > max_age, "dropped", reason, "animal_id")


def select(
    events: pd.DataFrame, seasons: list[int], selection: Selection, ledger: Ledger
) -> pd.DataFrame:
    """The events within the study's seasons, of the animals whose age lets them enter it."""
    late = events["season"] > seasons[-1]
    events = ledger.remove(events, late, "filtered", "after the last season", "season")
    require_some(events, "study.last_season")
    unknown = events["birth_season"].isna()
    if not (unknown.all() or selection.keep_unknown_ages):
        setting = "study.keep_unknown_ages"
        reason = f"her age is unknown (see {setting})"
        events = ledger.remove(events, unknown, "filtered", reason, "animal_id", setting)
    young = seasons[-1] - events["birth_season"] < (selection.min_age or 0)
    reason = "her cohort is younger than study.min_age"
    events = ledger.remove(events, young, "filtered", reason, "birth_season")
    require_some(events, f"study.min_age ({selection.min_age} in season {seasons[-1]})")
    return events


def register(events: pd.DataFrame) -> pd.DataFrame:
    """One row for each selected animal, pups that died in their birth season among them."""
    pup, marking, season = events["age"] == 0, events["marking"], events["season"]
    first = marking & (season == events["marked_season"])
    flagged = events.assign(
        marked_as_pup=pup & marking & events["on_site"],
        dead_pup=pup & events["dead"],
        mark=events["mark"].where(first),
        site=_first_sites(events["site"].where(first), events),
        first_tags=events["tags"].where(first),
        branded_season=season.where(marking & (events["mark"] == MARKS.index("brand"))),
        retagged_season=season.where(marking & ~first & events["retagged"]),
        season_found_dead=season.where(events["dead"]),
    )
    return flagged.groupby("animal_id", as_index=False).agg(
        dict.fromkeys(["birth_season", "marked_season", "sex", "site"], "first")
        | dict.fromkeys(["marked_as_pup", "dead_pup", "mark", "first_tags"], "max")
        | dict.fromkeys(["branded_season", "retagged_season", "season_found_dead"], "min")
    )


def _first_sites(sites: pd.Series, events: pd.DataFrame) -> pd.Series:
    """Where she was first marked, on each of her events, with one spelling for each site."""
    spelling: dict[str, str] = {}
    known = sorted(sites.dropna().unique())
    sites = sites.map({site: spelling.setdefault(fold(site), site) for site in known})
    placed = events.assign(site=sites.astype("str")).dropna(subset="site")
    ordered = placed.sort_values(["day", "site"])
    return events["animal"].map(ordered.groupby("animal")["site"].first()).astype("str")


def living(events: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """The events of living animals: without deaths, or pups that died in their birth season."""
    dead_pup = _by_animal(events["dead"] & (events["age"] == 0), events, "any")
    reason = "a pup found dead in her birth season"
    events = ledger.remove(events, dead_pup, "filtered", reason, "animal_id")
    marked_dead = events["dead"] & (events["day"] == events["first_day"]) & events["marking"]
    deaths = events["dead"] | _by_animal(marked_dead, events, "any")
    return ledger.remove(events, deaths, "filtered", "a death is not a sighting", "animal_id")


def require_some(events: pd.DataFrame, cause: str) -> None:
    """Raise PakakeError if no event is left, and name the setting that is the `cause`."""
    if events.empty:
        raise PakakeError(f"No animal is left after {cause}. Check that setting against the data.")


def _by_animal(values: pd.Series, events: pd.DataFrame, statistic: str) -> pd.Series:
    """A statistic of her events, on each of them."""
    return values.groupby(events["animal"]).transform(statistic)


def _settle(events: pd.DataFrame, column: str, ledger: Ledger) -> pd.DataFrame:
    """Her earliest stated value stands, a marking's before a sighting's. A tie drops her."""
    codes, meanings = pd.factorize(events[column])
    stated = pd.Series(codes, events.index).where(codes >= 0)
    priority = (events["day"] - 1e6 * events["marking"]).where(codes >= 0)
    earliest = stated.where(priority == _by_animal(priority, events, "min"))
    value, other = _by_animal(earliest, events, "min"), _by_animal(earliest, events, "max")
    reason = f"{column} differs from her earliest record, which stands"
    ledger.correct(events, (stated - value).abs() > 0, reason, column, faulty=True)
    settled = pd.Series(meanings).reindex(value).set_axis(events.index)
    reason = f"her earliest records disagree on {column}; correct one"
    events = events.assign(**{column: settled})
    return ledger.remove(events, other > value, "dropped", reason, "animal_id")


def _by_sex(events: pd.DataFrame, selection: Selection, ledger: Ledger) -> pd.DataFrame:
    if selection.sex is None:
        return events
    present = events["sex"].dropna().unique()
    if selection.sex not in present:
        raise PakakeError(
            f"study.sex is '{selection.sex}', but no animal has that sex (found: "
            f"{listing(present)}). Map the 'sex' column in data.columns, or remove study.sex."
        )
    blank = events["sex"].isna()
    events = ledger.remove(events, blank, "filtered", "sex not recorded", "animal_id", "study.sex")
    return ledger.remove(events, events["sex"] != selection.sex, "filtered", "the other sex", "sex")
