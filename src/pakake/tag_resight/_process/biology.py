"""What can happen to a marked animal, and what is then recorded. Read it beside docs/models.md.

Nothing else in pakake knows these rules: Stan's data, the checks, the replicates and the growth
rate are all derived from them. `language` explains the notation. An argument of type `Chance` is
one of the `parameters` below, or a rate of that name in `rates.Rates`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from pakake.config.models import Model
from pakake.tag_resight._process.language import (
    ALIVE,
    CERTAIN,
    DEAD,
    FOUND_DEAD,
    NEVER,
    Chance,
    Outcomes,
    Process,
    Step,
    changes,
)
from pakake.tag_resight._process.parameters import (
    Coefficient,
    Parameter,
    Probability,
    releases_may_be_pre_breeders,
    releases_may_hide_pups,
)
from pakake.tag_resight.design import TWO_TAGS, Design
from pakake.tag_resight.encounters import BRAND, TAG, UNKNOWN


class State(NamedTuple):
    """The factors, at their values for a newborn. One that a model lacks keeps that value."""

    alive: int = ALIVE
    bred: int = 0  # 1 if she has a pup this season
    tags: int = 0  # flipper tags, from 0 to 2
    present: int = 1  # at the study site this season
    was_about: int = 0  # with presence memory: 1 if she was present, or seen, last season
    bred_before: int = 0  # under the appendix's conventions: `bred`, last season
    pre_breeder: int = 0  # 1 until she first breeds
    hidden_class: int = 0  # 0 or 1, for life
    site: int = 0
    emigrated: int = 0  # 1 once she has left for good


# At release.


@changes("bred")
def enter_breeding_state(recorded_bred: int, unrecorded_breeder: Chance) -> Outcomes:
    breeds = CERTAIN if recorded_bred else unrecorded_breeder
    yield ~breeds, 0
    yield breeds, 1


@changes("tags")
def enter_tags(
    recorded_tags: int, released_untagged: Chance, released_with_one: Chance
) -> Outcomes:
    if recorded_tags != UNKNOWN:
        yield CERTAIN, recorded_tags
        return
    yield released_untagged, 0
    yield ~released_untagged * released_with_one, 1
    yield ~released_untagged * ~released_with_one, 2


@changes("was_about")
def enter_as_seen() -> Outcomes:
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
    breeds = first_breeding if pre_breeder else breeding
    yield ~breeds, 0
    yield breeds, 1


@changes("pre_breeder")
def recruit(pre_breeder: int, bred: int) -> Outcomes:
    yield CERTAIN, pre_breeder and not bred


@changes("site")
def move(movement: list[Chance]) -> Outcomes:
    yield from ((chance, site) for site, chance in enumerate(movement))


@changes("bred_before")
def note_breeding_state(bred: int) -> Outcomes:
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
    yield ~availability, 0
    yield availability, 1


@changes("seen")
def be_seen_on_a_day(present: int, emigrated: int, sighting: Chance, effort: int) -> Outcomes:
    visible = present and not emigrated
    yield sighting if visible and effort else NEVER, effort


@changes("bred")
def record_pup(bred: int, pup_recorded: Chance) -> Outcomes:
    recorded = pup_recorded if bred else NEVER
    yield ~recorded, 0
    yield recorded, 1


@changes("tags")
def count_tags(tags: int) -> Outcomes:
    yield CERTAIN, tags


@changes("site")
def note_site(site: int) -> Outcomes:
    yield CERTAIN, site


@changes("was_about")
def remember_presence(present: int) -> Outcomes:
    yield CERTAIN, present


@changes("was_about")
def remember_sighting(seen: bool) -> Outcomes:
    yield CERTAIN, seen


def reproduce_and_move(model: Model | None) -> list[Step]:
    """After `survive`, these are the steps that decide the growth rate."""
    breeding = [breed_or_start_to, recruit] if model and model.pre_breeders else [breed]
    return breeding + [move] * bool(model and model.movement)


def daughters(state: State, female_share: float) -> float:
    return female_share * state.bred


def tags_matter(mark: int, tags_recorded_later: bool) -> bool:
    """A brand is seen whatever her tags, so their loss is summed out once none is counted again."""
    return mark != BRAND or tags_recorded_later


def process(design: Design) -> Process:
    """The steps that a model's settings choose."""
    model, memory = design.variant.model, design.memory
    lagged = model.zero_inflation and model.conventions == "appendix"
    loss = lose_tags_independently if model.tag_loss == "independent" else lose_tags_freely
    tags = [loss, vanish_with_last_tag] * bool(model.tag_loss)
    remembering = {"presence": [remember_presence], "sighting": [remember_sighting], None: []}
    entry = {
        enter_as_seen: memory,
        enter_as_pre_breeder: model.pre_breeders,
        enter_class: model.hidden_classes,
        enter_site: model.movement,
    }
    return Process(
        newborn=State(),
        entry=[enter_tags, enter_breeding_state, *filter(entry.get, entry)],
        transitions=[
            survive_or_be_found if model.recoveries else survive,
            *[leave_for_good] * model.emigration,
            *tags,
            *[note_breeding_state] * lagged,
            *reproduce_and_move(model),
        ],
        presence=[come_ashore] * model.zero_inflation,
        detection=be_seen_on_a_day,
        afterwards=remembering[memory],
        records=[record_pup, count_tags, *[note_site] * model.movement],
        fleeting=["present", "bred_before"],
        marks=["tags"],
        shortcuts=[vanish_with_last_tag],
        mixture="hidden_class" if model.hidden_classes else None,
    )


def parameters(design: Design) -> Iterator[Parameter]:
    """Those with a plain prior. The others, of survival, breeding, the cells of sighting, the
    recording of a pup and hidden classes, have scales of their own: see stan/tag_resight.stan."""
    model, priors = design.variant.model, design.variant.model.priors
    sharp = min(1, 6 / (design.encounters.days.sum() + 1) ** 0.5)  # many sightings, small SDs
    if (design.sighting_cells["seen_by"] == TWO_TAGS).any():
        yield Coefficient("two_tag_log_odds_ratio", priors.log_odds_ratio_sd, (0, sharp / 2))
    if classes := design.availability_labels:
        yield Probability(
            "availability", priors.availability, (1, 0.3), "availability_class", classes
        )
    if design.memory:
        yield Coefficient("presence_memory", priors.presence_memory_sd, demographic=True)
    both, one, neither = priors.two_tags  # a Dirichlet prior, which is these two Betas in turn
    losses = {
        "loses_lone_tag": priors.one_tag,
        "loses_both": (both, one + neither),
        "loses_one": (one, neither),
    }
    for name in list(losses)[: {True: 3, "independent": 1, False: 0}[model.tag_loss]]:
        yield Probability(name, losses[name], (-2, 2 * sharp), reported=False, demographic=True)
    for name in ("none_at_release", "one_at_release") if design.release_groups else ():
        yield Probability(name, (1, 1), (0, 1), "release", design.release_groups, reported=False)
    spreads = {"sighting": sharp, "pup_recorded": 0.2, "tag_loss": 2 * sharp, "recovery": 0.2}
    for rate, spread in spreads.items():
        if terms := design.effects.labels(rate):
            name, start = f"{rate}_effect", (0, spread)
            yield Coefficient(name, priors.effect_sd, start, "term", terms, False, demographic=True)
    if releases_may_hide_pups(design):
        yield Probability("release_weight", (1, 1), (-0.5, 0.3), reported=False)
        if design.counts_days:
            yield Coefficient("release_weight_slope", 1, (-0.5, 0.3))
    if ages := design._first_breeding[1]:
        name, prior = "first_breeding_level", priors.first_breeding
        yield Probability(name, prior, (-1, 0.3), "pre_breeder_age", ages, demographic=True)
    if releases_may_be_pre_breeders(design):
        yield Probability("pre_breeder_at_release", (1, 1), (0, 0.5))
    if model.recoveries:
        yield Probability(
            "recovery_level", priors.recovery, (-1, 0.3), reported=False, demographic=True
        )
    if model.emigration:
        yield Probability("fidelity", priors.fidelity, (2.5, 0.3), demographic=True)
    # Dirichlet(1) rows as Betas in turn: that she stays; if not, that she goes to each other site.
    for turn in range(len(design.sites) - 1):
        name, prior = f"movement_{turn}", (1, len(design.sites) - 1 - turn)
        start = (0 if turn else 1, 0.3)
        yield Probability(name, prior, start, "from_site", design.sites, False, demographic=True)
