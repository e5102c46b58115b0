"""Settings that say where the data are, how to read them and which of them to use."""

import datetime
import zoneinfo
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from pakake.config.base import MonthDay, Section, Share, Text, Texts, as_list
from pakake.errors import suggestion

MARK_COLUMNS = ("brand", "chip", "tag_colour", "tag_shape", "tag_number", "other_tag_number")
_FIELD_COLUMNS = (
    *("animal_id", "date", "site", "sex", "tags", "left_tag", "right_tag", "status"),
    *MARK_COLUMNS,
    *("former_id", "death_date"),
)
TABLE_COLUMNS: dict[str, tuple[str, ...]] = {
    "taggings": (*_FIELD_COLUMNS, "birth_season", "dead"),
    "sightings": (*_FIELD_COLUMNS, "dead", "comment", "seen"),
    "events": (*_FIELD_COLUMNS, "birth_season", "dead", "comment", "event", "seen"),
    "histories": (
        *("animal_id", "season", "birth_season", "mark", "days_seen", "status", "sex", "site"),
        *("tags", "left_tag", "right_tag", "retagged", "dead", "ch", "frequency", "seen"),
        *("former_id", "death_date"),
    ),
    "deaths": ("animal_id", "date", "site", *MARK_COLUMNS),
    "effort": ("season", "days", "site"),
    "pup_production": ("season", "pups"),
    "pup_census": ("season", "pups"),
    "covariate": ("season", "value"),
    "tag_counts": ("age", "double", "single", "missing"),
    "season_covariates": ("season",),
    "animal_covariates": ("animal_id", "sex", "birth_season", "former_id", "death_date"),
}
ANIMAL_TABLES = ("taggings", "sightings", "events", "histories")


class Source(Section):
    """A file or pattern of files, and for workbooks the sheets or patterns of sheets."""

    file: Text
    sheet: Texts | None = None
    table: Texts | None = None  # of an SQLite database, or an object in an R data file


def _as_sources(given: Any) -> Any:
    return [item if isinstance(item, dict | Source) else {"file": item} for item in as_list(given)]


Sources = Annotated[tuple[Source, ...], BeforeValidator(_as_sources), Field(min_length=1)]


class OccasionCode(Section):
    """What one cell of a wide table or one entry of a ch string records."""

    seen: bool = True
    status: Text | None = None
    tags: Annotated[int, Field(ge=0, le=2)] | None = None
    dead: bool = False
    site: Text | None = None
    searched: bool = True

    @model_validator(mode="before")
    @classmethod
    def _unseen_if_not_searched(cls, given: Any) -> Any:
        if isinstance(given, dict) and str(given.get("searched")).lower() in ("false", "no"):
            return given | {"seen": False}
        return given


class Occasions(Section):
    """How to read capture histories: their occasions, and what each code means."""

    first_season: int | None
    """The season of a string's first occasion. If unset, 1."""
    codes: dict[Text, OccasionCode] | None
    """What each cell means, as `seen`, `searched`, `status`, `tags`, `dead` or `site`. Keys may use
    `?`, `*` and `[...]`."""
    groups: Texts | None
    """A name for each frequency column of an `.inp` file."""
    live_dead: bool | None = None
    """Whether each occasion is a pair of digits: seen alive, and found dead."""
    intervals: Annotated[tuple[PositiveFloat, ...], BeforeValidator(as_list)] | None = None
    """The years between occasions, if they are uneven."""


def _origin(given: Any) -> Any:
    programs = {"excel": "1899-12-30", "excel1904": "1904-01-01", "r": "1970-01-01"}
    return (programs | dict.fromkeys(["sas", "stata"], "1960-01-01")).get(str(given).lower(), given)


def _time_zone(name: str) -> str:
    if name not in (known := zoneinfo.available_timezones()):
        raise ValueError(f"'{name}' is not a time zone. {suggestion(name, sorted(known))}")
    return name


# Without any, the column is left unread.
_Headings = Annotated[Texts, BeforeValidator(lambda given: () if given in (None, "") else given)]


class Data(Section):
    """The user's files, and how to read them."""

    taggings: Sources | None
    """A row for each marking."""
    sightings: Sources | None
    """A row for each sighting."""
    events: Sources | None
    """One table in place of those two."""
    histories: Sources | None
    """Capture histories, in place of all three."""
    effort: Sources | None
    """Days searched. If unset, they are counted from the sightings."""
    pup_production: Sources | None
    """Pups born, of both sexes."""
    pup_census: Sources | None
    """Female pups counted. If unset, from `pup_production`."""
    covariate: Sources | None
    """A yearly index of pup survival, for the integrated model."""
    tag_counts: Sources | None
    """Tags carried at each age. If unset, from the sightings."""
    columns: dict[str, dict[str, _Headings]]
    """For each table, pakake's column names with yours. `null` leaves one unread."""
    codes: dict[str, dict[Text, Texts]]
    """For each column, pakake's values with yours."""
    constants: dict[str, dict[str, Text]]
    """For each table, one value for a column that it lacks."""
    date_format: str | None
    """Such as `"%d/%m/%Y"`, if dates can be read two ways."""
    encoding: str | None
    """The code page of text that is not Unicode. If unset, cp1252."""
    max_unusable_share: Share
    """A larger share of faulty rows stops the run."""
    occasions: Occasions
    """How to read wide tables, strings and MARK files."""
    released_as_pups: bool
    """Whether histories without birth seasons start at age 0."""
    simulated: bool
    """Whether to label all output as simulated."""
    published: dict[str, Text]
    """The real tables of a simulated study, each with its source."""
    truth: str | None
    """A table of a simulated study's true values."""
    season_covariates: Sources | None = None
    """Covariates of seasons, for formulas."""
    animal_covariates: Sources | None = None
    """Covariates of animals, for formulas."""
    date_origin: Annotated[datetime.date, BeforeValidator(_origin)] | None = None
    """Where day numbers start: `excel` (assumed), `excel1904`, `r`, `sas`, `stata` or a date."""
    swap_converted_dates: bool | None = None
    """Whether Excel swapped day and month in the dates that it converted."""
    named_for_start: (
        Annotated[tuple[Literal["season", "birth_season"], ...], BeforeValidator(as_list)] | None
    ) = None
    """`birth_season` or `season`, if 2000 there means 2000/01; `[]` if neither does."""
    not_missing: dict[Text, Texts] = Field(default_factory=dict)
    """For each column, real codes that look blank, such as `NA`."""
    missing: dict[Text, Texts] = Field(default_factory=dict)
    """For each covariate, codes for no value, such as −999."""
    add_effort_rows: bool | None = None
    """Whether a season's several rows of effort add up, or repeat."""
    confirmed: Texts = ()
    """What a warning names, once you have checked it."""
    deaths: Sources | None = None
    """Animals found dead, if they are not among the sightings."""
    time_zone: Annotated[str, AfterValidator(_time_zone)] | None = None
    """For R's times that name none, such as `Pacific/Auckland`."""
    not_used: Texts = ()
    """Files that you left out, for the data check to list."""

    def sources(self, table: str) -> tuple[Source, ...]:
        """The files of one table; none if the settings name none."""
        return getattr(self, table) or ()

    @model_validator(mode="after")
    def _one_kind_of_export(self) -> Self:
        given = [table for table in ANIMAL_TABLES if self.sources(table)]
        if given not in (["taggings", "sightings"], ["events"], ["histories"]):
            raise ValueError(
                "give both taggings and sightings, or events alone, or histories alone; "
                f"this has {' and '.join(given) or 'none of them'}"
            )
        return self

    @model_validator(mode="after")
    def _known_columns(self) -> Self:
        for key, tables in (("columns", self.columns), ("constants", self.constants)):
            for table, columns in tables.items():
                _require(table, tuple(TABLE_COLUMNS), key)
                for column in columns:
                    _require(column, TABLE_COLUMNS[table], f"{key}.{table}")
        for table in self.published:
            _require(table, tuple(TABLE_COLUMNS), "published")
        every_column = sorted({name for names in TABLE_COLUMNS.values() for name in names})
        for column in self.codes:
            _require(column, tuple(every_column), "codes")
        return self


def _require(name: str, known: tuple[str, ...], where: str) -> None:
    if name not in known:
        raise ValueError(
            f"unknown key '{name}' under {where} (keys are pakake's names, values are yours). "
            + suggestion(name, known)
        )


def _sex(given: Any) -> Any:
    return {"f": "F", "female": "F", "m": "M", "male": "M"}.get(str(given).lower(), given)


class Selection(Section):
    """The `study` section: which seasons, places and animals the analysis is about."""

    first_season: int | None
    """If unset, the earliest in the data."""
    last_season: int | None
    """If unset, the latest."""
    season_start: MonthDay
    """A season is named for the year in which it ends."""
    field_season: tuple[MonthDay, MonthDay] | None
    """The first and last day to use, such as `["12-01", "02-28"]`."""
    sites: Annotated[Texts, Field(min_length=1)] | None
    """The sites whose sightings count."""
    sex: Annotated[Literal["F", "M"], BeforeValidator(_sex)] | None
    """`F` or `M`. If unset, both."""
    min_age: NonNegativeInt | None
    """Cohorts younger than this in the last season are left out."""
    max_age: PositiveInt
    """A reused mark is never matched to an older animal."""
    keep_unknown_ages: bool
    """Where only some ages are known, whether to keep all animals and drop age."""
    all_caught_are_marked: bool = False
    """Whether unmarked animals are caught as marked ones are, and then marked. The outlook can then
    estimate numbers."""

    @model_validator(mode="after")
    def _seasons_in_order(self) -> Self:
        first, last = self.first_season, self.last_season
        if first is not None and last is not None and first >= last:
            raise ValueError(f"first_season ({first}) must be before last_season ({last})")
        return self
