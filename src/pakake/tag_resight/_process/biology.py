"""What can happen to a marked animal, and what is then recorded. See docs/methods/model.md.

Nothing else in pakake knows these rules: Stan's data, the checks, the replicates and the growth
rate are all derived from them. `language` explains the notation. An argument of type `Chance` is
a `Probability` that a block of `_parameters` declares, or a rate in `rates.RateEquations`.
"""

from typing import Any, NamedTuple

from pakake.config.models import Model
from pakake.tag_resight._process.language import (
    ALIVE,
    CERTAIN,
    DEAD,
    FOUND_DEAD,
    NEVER,
    Chance,
    DeclaredProcess,
    Outcomes,
    ProcessStep,
    changes,
)
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import BRAND, TAG, UNKNOWN


class State(NamedTuple):
    """The factors, at their values for a newborn. One that a model lacks keeps that value."""

    alive: int = ALIVE
    bred: int = 0  # 1 if she has a pup this season
    tags: int = 0  # flipper tags, from 0 to 2
    present: int = 1  # at the study site this season
    there_last_season: int = 0  # with presence memory: 1 if she was present, or seen, last season
    bred_before: int = 0  # under the appendix's conventions: `bred`, last season
    pre_breeder: int = 0  # 1 until she first breeds
    hidden_class: int = 0  # 0 or 1, for life
    site: int = 0
    emigrated: int = 0  # 1 once she has left for good
    adult_female: int = 0  # with false pups: 1 if she could be recorded with one


# At release.


@changes("bred")
def enter_breeding_state(
    recorded_bred: int, recorded_breeder: Chance, unrecorded_breeder: Chance
) -> Outcomes:
    """At her release too, a pup may be missed or recorded in error."""
    breeds = recorded_breeder if recorded_bred else unrecorded_breeder
    yield ~breeds, 0
    yield breeds, 1


@changes("tags")
def enter_tags(
    recorded_tags: int, released_untagged: Chance, released_with_one: Chance
) -> Outcomes:
    """If they were not counted, she may have any number."""
    if recorded_tags != UNKNOWN:
        yield CERTAIN, recorded_tags
        return
    yield released_untagged, 0
    yield ~released_untagged * released_with_one, 1
    yield ~released_untagged * ~released_with_one, 2


@changes("there_last_season")
def enter_as_seen() -> Outcomes:
    """She was there in the season of her release."""
    yield CERTAIN, 1


@changes("pre_breeder")
def enter_as_pre_breeder(bred: int, never_bred: Chance) -> Outcomes:
    never = NEVER if bred else never_bred
    yield ~never, 0
    yield never, 1


@changes("hidden_class")
def enter_class(in_first_class: Chance) -> Outcomes:
    yield in_first_class, 0
    yield ~in_first_class, 1


@changes("site")
def enter_site(recorded_site: int, n_sites: int) -> Outcomes:
    """Only one who is retagged outside the study sites has none."""
    if recorded_site == UNKNOWN:
        yield from ((Chance(scale=1 / n_sites), site) for site in range(n_sites))
    else:
        yield CERTAIN, recorded_site


# From one season to the next.


@changes("alive")
def survive(survival: Chance) -> Outcomes:
    yield ~survival, DEAD
    yield survival, ALIVE


@changes("alive")
def survive_or_be_found(survival: Chance, recovery: Chance) -> Outcomes:
    """A death that is found is her last record."""
    yield ~survival * ~recovery, DEAD
    yield ~survival * recovery, FOUND_DEAD
    yield survival, ALIVE


@changes("emigrated")
def leave_for_good(emigrated: int, fidelity: Chance) -> Outcomes:
    stays = NEVER if emigrated else fidelity
    yield stays, 0
    yield ~stays, 1


@changes("bred")
def breed(breeding: Chance) -> Outcomes:
    yield ~breeding, 0
    yield breeding, 1


@changes("bred")
def breed_or_start_to(pre_breeder: int, breeding: Chance, first_breeding: Chance) -> Outcomes:
    """A pre-breeder has a chance of her own."""
    breeds = first_breeding if pre_breeder else breeding
    yield ~breeds, 0
    yield breeds, 1


@changes("pre_breeder")
def recruit(pre_breeder: int, bred: int) -> Outcomes:
    """She stops being a pre-breeder with her first pup."""
    yield CERTAIN, pre_breeder and not bred


@changes("adult_female")
def come_of_age(is_adult_female: bool) -> Outcomes:
    yield CERTAIN, is_adult_female


@changes("site")
def move(movement: list[Chance]) -> Outcomes:
    yield from ((chance, site) for site, chance in enumerate(movement))


@changes("bred_before")
def note_breeding_state(bred: int) -> Outcomes:
    """Keep it for `availability`, before this season changes it."""
    yield CERTAIN, bred


@changes("tags")
def lose_tags_freely(
    tags: int, tags_matter: bool, loses_lone_tag: Chance, loses_both: Chance, loses_one: Chance
) -> Outcomes:
    """`loses_one` is of two tags, given that she does not lose both."""
    if not (tags and tags_matter):
        yield CERTAIN, 0
    elif tags == 1:
        yield from ((loses_lone_tag, 0), (~loses_lone_tag, 1))
    else:
        yield from ((loses_both, 0), (~loses_both * loses_one, 1), (~loses_both * ~loses_one, 2))


@changes("tags")
def lose_tags_independently(tags: int, tags_matter: bool, loses_lone_tag: Chance) -> Outcomes:
    """Each goes with the chance of a lone tag."""
    lost, kept = loses_lone_tag, ~loses_lone_tag
    if not (tags and tags_matter):
        yield CERTAIN, 0
    elif tags == 1:
        yield from ((lost, 0), (kept, 1))
    else:
        yield from ((lost * lost, 0), (2 * lost * kept, 1), (kept * kept, 2))


@changes("alive")
def vanish_with_last_tag(mark: int, tags: int) -> Outcomes:
    """She can never be identified again, so to the likelihood she is as good as dead."""
    yield CERTAIN, mark != TAG or tags > 0


# In a season.


@changes("present")
def come_ashore(availability: Chance) -> Outcomes:
    """She may be away for the whole season."""
    yield ~availability, 0
    yield availability, 1


@changes("seen")
def be_seen_on_a_day(present: int, emigrated: int, sighting: Chance, effort: int) -> Outcomes:
    """Its one outcome is her daily chance, with the days of effort."""
    visible = present and not emigrated
    yield sighting if visible and effort else NEVER, effort


@changes("days")
def be_recorded_in_error(
    misread_as_similar: Chance, taken_for_any: Chance, taken_for_similar: Chance, most_days: int
) -> Outcomes:
    """Alive or dead, one who is not seen may have the sightings of others put down to her: of any
    others, or of those with a similar mark. Each further day is as likely as the first."""
    kinds = (~misread_as_similar, taken_for_any), (misread_as_similar, taken_for_similar)
    for kind, once_more in kinds:
        so_far = kind
        for days in range(most_days + 1):
            yield (so_far * ~once_more if days < most_days else so_far), days
            so_far *= once_more


@changes("bred")
def record_pup(bred: int, adult_female: int, pup_recorded: Chance, false_pup: Chance) -> Outcomes:
    """A pup can be missed, or put down to a female who has none."""
    recorded = pup_recorded if bred else false_pup if adult_female else NEVER
    yield ~recorded, 0
    yield recorded, 1


@changes("tags")
def count_tags(tags: int) -> Outcomes:
    yield CERTAIN, tags


@changes("site")
def note_site(site: int) -> Outcomes:
    yield CERTAIN, site


@changes("there_last_season")
def remember_presence(present: int) -> Outcomes:
    yield CERTAIN, present


@changes("there_last_season")
def remember_sighting(seen: bool) -> Outcomes:
    yield CERTAIN, seen


def reproduce_and_move(model: Model | None) -> list[ProcessStep]:
    """After `survive`, these are the steps that decide the growth rate."""
    breeding = [breed_or_start_to, recruit] if model and model.pre_breeders else [breed]
    return [*breeding, move] if model and model.movement else breeding


def daughters(state: State, female_share: float) -> float:
    """The expected number that a female in this state has in a season."""
    return female_share * state.bred


def tags_matter(mark: int, tags_recorded_later: bool) -> bool:
    """A brand is seen whatever her tags, so their loss is summed out once none is counted again."""
    return mark != BRAND or tags_recorded_later


def process(design: Design) -> DeclaredProcess:
    """The steps that a model's settings choose."""
    model, memory = design.variant.model, design.memory
    independent = model.tag_loss == "independent"
    lose_tags = lose_tags_independently if independent else lose_tags_freely
    entry = {
        enter_tags: True,
        enter_breeding_state: True,
        enter_as_seen: memory,
        enter_as_pre_breeder: model.pre_breeders,
        enter_class: model.hidden_classes,
        enter_site: model.movement,
    }
    transitions = {
        survive_or_be_found if model.recoveries else survive: True,
        leave_for_good: model.emigration,
        lose_tags: model.tag_loss,
        vanish_with_last_tag: model.tag_loss,
        note_breeding_state: model.zero_inflation and model.conventions == "appendix",
        come_of_age: model.false_pups,
    }
    return DeclaredProcess(
        newborn=State(),
        entry=_chosen(entry),
        transitions=_chosen(transitions) + reproduce_and_move(model),
        presence=_chosen({come_ashore: model.zero_inflation}),
        detection=be_seen_on_a_day,
        afterwards=_chosen(
            {remember_presence: memory == "presence", remember_sighting: memory == "sighting"}
        ),
        records=_chosen({record_pup: True, count_tags: True, note_site: model.movement}),
        within_a_season=["present", "bred_before"],
        marks=["tags"],
        likelihood_only=[vanish_with_last_tag],
        mixture="hidden_class" if model.hidden_classes else None,
        in_error=be_recorded_in_error if model.misreads else None,
    )


def _chosen(steps: dict[ProcessStep, Any]) -> list[ProcessStep]:
    return [step for step, applies in steps.items() if applies]
