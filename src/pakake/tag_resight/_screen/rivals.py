"""The models that explain the data about as well as the chosen one."""

from collections.abc import Iterator

import numpy as np

from pakake._declaring import CLEAR_GAIN
from pakake.config._declarations.assumptions import ASSUMPTIONS
from pakake.config._relaxing import in_order, relaxed
from pakake.tag_resight._screen.answers import NAMES
from pakake.tag_resight._screen.candidates import FALSE, MISSED, NONE, Candidates, Keys
from pakake.tag_resight._screen.modes import rough_interval

_LEAST_REACH = 1  # in SDs: a rival must stretch some 95% interval by a quarter
# A smooth or random effect can shrink to nothing, so it is always nearly as good, and always wider.
_SIGN_OF_A_RANDOM_TERM = CLEAR_GAIN / 2


def swaps(models: Candidates, keys: Keys) -> Iterator[tuple[str, str]]:
    """Each of these, with each other assumption whose failure could pass for its own. That is one
    which shows in the same way, and gained about half as much when it was last tried without it."""
    for key in in_order(keys):
        signs, needed = set(ASSUMPTIONS[key].shows_in), models.gain(keys, keys - {key}) / 2
        others = {other for other, one in ASSUMPTIONS.items() if signs.intersection(one.shows_in)}
        for other in in_order(others - keys):
            if (models.gains_of(other, without=key) or [-np.inf])[-1] > needed - 2 * CLEAR_GAIN:
                yield key, other


def explanations_alike(models: Candidates, chosen: Keys) -> list[tuple[str, str]]:
    """The swaps that cost little, and in which the other fault does explain something."""
    return [
        (key, other)
        for key, other in swaps(models, chosen)
        for swapped in [chosen - {key} | {other}]
        if models.records_allow(swapped)
        and models.gain(swapped, chosen) > -CLEAR_GAIN
        and models.is_founded(swapped)
        and (
            models.false_pups_explain(chosen - {key})
            if other == FALSE
            else models.gain(swapped, chosen - {key}) > (0 if other == MISSED else CLEAR_GAIN)
        )
    ]


def rival_of(models: Candidates, chosen: Keys) -> Keys:
    """Of the models that explain the data about as well, the one whose answers reach furthest
    beyond the chosen one's. With no sign of any fault there is none. An option of her own model
    that others can pass for is such a sign, or else adding it would hide the rival."""
    own = (key for key, one in ASSUMPTIONS.items() if {"returns", "pups"} & {*one.shows_in})
    departs = bool(chosen) or any(relaxed(models.base, [key]) == models.base for key in own)

    def is_close(keys: Keys) -> bool:
        gain = models.gain(keys, chosen)
        if gain > CLEAR_GAIN:
            return FALSE not in keys or models.is_founded(keys)
        if FALSE in keys - chosen:
            is_the_only_addition = keys - chosen == {FALSE} and gain > -CLEAR_GAIN
            return is_the_only_addition and models.false_pups_explain(keys - {FALSE})
        if any(ASSUMPTIONS[key].is_random for key in keys - chosen) and keys > chosen:
            return departs and gain > _SIGN_OF_A_RANDOM_TERM and models.records_allow(keys)
        return departs and gain > -CLEAR_GAIN and models.records_allow(keys)

    close = [keys for keys in list(models.modes) if keys != chosen and is_close(keys)]
    if not (departs and models.has_one_occasion and chosen | {MISSED} in models.modes):
        return _furthest(models, close, chosen) or NONE
    # Missed pups then make a long ridge. Its mode can be at the end where none is missed, and the
    # curvature there says nothing of how far the answers reach.
    other = _furthest(models, [keys for keys in close if MISSED not in keys], chosen)
    if other is not None and np.isfinite(models.aic(other | {MISSED})):
        return other | {MISSED}
    return chosen | {MISSED}


def _furthest(models: Candidates, close: list[Keys], chosen: Keys) -> Keys | None:
    reaches = {keys: _reach(models, keys, chosen) for keys in close}
    far = (keys for keys in close if reaches[keys] > _LEAST_REACH)
    return max(far, key=reaches.__getitem__, default=None)


def _reach(models: Candidates, keys: Keys, chosen: Keys) -> float:
    own, other = (dict(models.answers(one, True)) for one in (chosen, keys))
    if "pre_breeders" in keys ^ chosen:  # their non-breeders are different animals
        own.pop(NAMES["breeding"][0], None)
    reach = 0.0
    for name in own.keys() & other.keys():
        ours, theirs = rough_interval(own[name]), rough_interval(other[name])
        reach = max(reach, ((theirs - ours) * [-1, 1]).max() / (np.ptp(ours) / 4))
    return reach
