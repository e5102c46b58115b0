"""Each assumption that the screen tests: its words, and the change of settings that relaxes it.

A model that the screen builds lists them in this order in its name, so do not reorder them.
"""

from typing import Literal, NamedTuple

from pakake.config._declarations.options import OPTIONS
from pakake.config._declarations.rates import FORMULA_RATES
from pakake.config._declarations.terms import SEASON, is_random, names, terms_of, with_terms
from pakake.config.models import Model

# Where a fault shows in the records: in gaps between sightings, in who is recorded with a pup, or
# in the ages at which animals are last seen.
Sign = Literal["returns", "pups", "losses"]


class Assumption(NamedTuple):
    """It is relaxed by switching on an `option`, or by adding `members` to it or to a formula."""

    assumed: str
    failure: str  # a clause, for what is true if it fails
    fieldwork: str  # that would tell
    option: str = ""
    rate: str = ""  # whose formula gains the members, as terms
    members: tuple[str, ...] = ()
    name: str = ""  # of what relaxes it, if that is not just the option
    # Assumptions whose failures can pass for each other share one of these, and so compete.
    shows_in: tuple[Sign, ...] = ()
    # If the data cannot inform what relaxes it, the report says so, and that this is the reason.
    limit: Literal["", "too_few_seasons", "too_few_deaths"] = ""

    @property
    def words(self) -> str:
        """The name of what relaxes it."""
        return self.name or OPTIONS[self.option].words

    @property
    def setting(self) -> str:
        """What the user would write to relax it."""
        if not self.members:
            return f"{self.option}: true"
        return (
            f"{' + '.join(self.members)} in {f'effects.{self.rate}' if self.rate else self.option}"
        )

    @property
    def is_random(self) -> bool:
        """Whether it is relaxed by a smooth or a random effect."""
        return bool(self.rate) and any(map(is_random, terms_of(" + ".join(self.members))))

    @property
    def needs_ages(self) -> bool:
        """Whether it adds a term that only known ages can give."""
        formula = " + ".join(self.members) if self.rate else None
        return names(formula, "age") or names(formula, "pup")

    def relax(self, model: Model) -> Model:
        """The same model without this assumption."""
        changes: dict[str, object] = {}
        if self.rate:
            formula = with_terms(getattr(model.effects, self.rate), *self.members)
            changes["effects"] = model.effects.model_copy(update={self.rate: formula})
        if self.option and self.members and not self.rate:
            changes[self.option] = tuple(dict.fromkeys(getattr(model, self.option) + self.members))
        elif self.option:
            changes[self.option] = True
        return model.model_copy(update=changes)

    def bears_on(self, model: Model, breeding: bool) -> bool:
        """Whether it has any meaning for this model, and for data with or without breeders."""
        needed = OPTIONS[self.option].needs if self.option else ""
        rates = (FORMULA_RATES[rate] for rate in self.members if rate in FORMULA_RATES)
        has_rates = breeding or not any(rate.needs_breeders for rate in rates)
        return has_rates and (not needed or bool(getattr(model, needed)))


_MORE_DAYS = "more days of resighting in a season"
_PUPS_SEEN = "repeated sightings of each female in a season, each noting whether she had a pup"
_SIGNS_OF_AGE: dict[str, tuple[Sign, ...]] = {
    "survival": ("losses",),
    "breeding": ("pups",),
    "sighting": ("returns", "losses"),
    "availability": ("returns", "losses"),
}
OF_CHANGE = {"survival": "survival_change", "breeding": "breeding_change"}
ASSUMPTIONS = {
    "pup_survival": Assumption(
        "pups survive as well as older juveniles",
        "pups differ from older juveniles in survival",
        "more searching for yearlings",
        option="pups_apart",
        name="a separate survival rate for pups",
        shows_in=("losses",),
    ),
    "transients": Assumption(
        "newly marked animals are as likely to stay as others",
        "newly marked animals, other than pups, leave or die at a different rate from the rest",
        "searches of other sites in the season after marking",
        rate="survival",
        members=("newly_marked_older",),
        name="transients",
        shows_in=("returns",),
    ),
    "absence": Assumption(
        "every living animal is present in every season",
        "animals can be away for a whole season",
        _MORE_DAYS,
        option="zero_inflation",
    ),
    "presence_memory": Assumption(
        "being seen in one season does not affect the next",
        "whether an animal is seen depends on whether it was seen the season before",
        _MORE_DAYS,
        option="presence_memory",
        shows_in=("returns",),
        limit="too_few_seasons",
    ),
    "missed_pups": Assumption(
        "every mother that is seen is recorded with her pup",
        "some mothers are seen without their pup being recorded",
        _PUPS_SEEN,
        option="missed_pups",
        shows_in=("pups",),
    ),
    "sighting_classes": Assumption(
        "all animals of a group are equally easy to see",
        "some animals are always harder to see than others",
        _MORE_DAYS,
        option="hidden_classes",
        members=("sighting",),
        name="hidden classes in sighting",
        shows_in=("returns",),
        limit="too_few_seasons",
    ),
    "breeding_classes": Assumption(
        "all females of an age breed equally often",
        "some females consistently breed less often than others, or appear to",
        _PUPS_SEEN,
        option="hidden_classes",
        members=("breeding",),
        name="hidden classes in breeding",
        shows_in=("pups",),
        limit="too_few_seasons",
    ),
    "pre_breeders": Assumption(
        "first breeding is as likely as breeding again after a break",
        "females that have never bred differ from those taking a break in their chance of breeding",
        "more searching for females of about the first breeding age",
        option="pre_breeders",
        shows_in=("pups",),
    ),
    "ageing_tags": Assumption(
        "tags are lost at a steady rate",
        "tag loss changes as tags age",
        "a brand or chip on more animals",
        rate="tag_loss",
        members=("newly_tagged", "tag_age"),
        name="ageing tags",
    ),
    "emigration": Assumption(
        "no animal leaves for good",
        "some animals leave for good",
        "searches of other sites",
        option="emigration",
        limit="too_few_deaths",
    ),
    "misreads": Assumption(
        "every mark is read correctly",
        "some sightings are attributed to the wrong animal",
        "a photograph of each mark that is read",
        option="misreads",
        shows_in=("returns",),
        limit="too_few_seasons",
    ),
    "false_pups": Assumption(
        "every recorded pup is real",
        "some females with no pup are recorded with one",
        "a record, at each sighting, of whether a pup was seen to suckle",
        option="false_pups",
        shows_in=("pups",),
    ),
    **{
        f"{rate}_by_age": Assumption(
            f"{words} changes with age only as the model allows",
            f"{words} changes with age in a way that the starting model does not allow",
            "more searching for young animals, at other sites too",
            rate=rate,
            members=("s(age)",),
            name=f"a smooth of age in {words}",
            shows_in=signs,
        )
        for rate, signs in _SIGNS_OF_AGE.items()
        for words in [FORMULA_RATES[rate].words]
    },
    "pup_years": Assumption(
        "pups share the good and bad years of older juveniles",
        "pups have good and bad years of their own",
        "a count of the pups that die in each season",
        rate="survival",
        members=("(0 + pup | season)",),
        name="year effects for pups",
        shows_in=("losses",),
    ),
    **{
        key: Assumption(
            f"{rate} has stayed steady over the study",
            f"{rate} has changed over time",
            "more seasons of resighting",
            option="year_effects",  # they stay or are added, since a run of bad years is no change
            rate=rate,
            members=(SEASON,),
            name=f"a lasting change in {rate}",
        )
        for rate, key in OF_CHANGE.items()
    },
}
