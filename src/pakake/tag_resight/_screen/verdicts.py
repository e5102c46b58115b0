"""What the screen makes of each assumption, once it has chosen a model."""

from pakake._declaring import CLEAR_GAIN, Finding, Limit
from pakake.config._declarations.assumptions import ASSUMPTIONS
from pakake.config._relaxing import in_order
from pakake.tag_resight._screen.candidates import FALSE, MISSED, NONE, Candidates, Keys
from pakake.tag_resight._screen.departures import DEPARTURES
from pakake.tag_resight._screen.rivals import explanations_alike

_CLASSES = {key for key, one in ASSUMPTIONS.items() if one.option == "hidden_classes"}


def findings(models: Candidates, chosen: Keys) -> list[Finding]:
    """One for each assumption that the leading model makes, and that bears on these data."""
    models.try_all([chosen | {key} for key in DEPARTURES], models.modes[chosen].point)
    pairs = explanations_alike(models, chosen)
    alike = {key: {k for pair in pairs if key in pair for k in pair} - {key} for key in DEPARTURES}
    each = (_finding(models, key, chosen, in_order(alike[key])) for key in DEPARTURES)
    return [finding for finding in each if finding]


def _finding(models: Candidates, key: str, chosen: Keys, alike: list[str]) -> Finding | None:
    larger, smaller = chosen | {key}, models.without(chosen, key) if key in chosen else chosen
    if larger not in models.modes:
        models.design(larger)  # which notes any obstacle
        return _untested(models, key, models.obstacles.get(larger, ""))
    gain = models.gain(larger, smaller)
    finding = Finding(
        assumption=key,
        verdict="cannot_tell",
        aic_gain=round(gain, 1),
        moves=_moves(models, larger, smaller),
    )
    if alike:
        return finding.model_copy(update={"limit": "explained_otherwise", "alike": alike})
    if key in chosen:
        return finding.model_copy(update={"verdict": "fails"})
    if key == MISSED and models.has_one_occasion:
        # The posterior is then a long ridge, and its mode can be far from its median.
        return finding.model_copy(update={"limit": "one_occasion", "moves": {}})
    if key == FALSE and models.false_pups_explain(chosen):
        return finding.model_copy(update={"limit": "like_breeders_easier_to_see"})
    if gain > 0 and not models.records_allow(frozenset([key])):
        return finding.model_copy(update={"limit": "no_direct_evidence"})
    if key in _CLASSES and models.variant(chosen).model.hidden_classes:
        return _apart_from_other_classes(models, finding, chosen)
    return _if_ruled_out(models, finding, larger)


def _if_ruled_out(models: Candidates, finding: Finding, keys: Keys) -> Finding:
    holds = DEPARTURES[finding.assumption].is_ruled_out(models.nearby(keys), models.built(keys))
    return finding.model_copy(update={"verdict": "holds"}) if holds else finding


def _apart_from_other_classes(models: Candidates, finding: Finding, chosen: Keys) -> Finding:
    """A model has only two classes. Animals may differ in one rate along other lines than in
    the rate that has taken them, so this one is tried with the classes to itself."""
    without = chosen - _CLASSES
    alone = without | {finding.assumption}
    if models.base.hidden_classes or models.design(alone) is None:
        return finding.model_copy(update={"limit": "classes_taken"})
    if (gain := models.gain(alone, without)) <= CLEAR_GAIN:
        return _if_ruled_out(models, finding, alone)
    failure = {"verdict": "fails", "aic_gain": round(gain, 1), "limit": "classes_taken"}
    return finding.model_copy(update=failure | {"moves": _moves(models, alone, without)})


def _moves(models: Candidates, larger: Keys, smaller: Keys) -> dict[str, float]:
    after, before = (models.answers(keys, False) for keys in (larger, smaller))
    shared = (name for name in before if name in after)
    return {name: round((after[name] - before[name]).item(), 4) for name in shared}


def _untested(models: Candidates, key: str, obstacle: str) -> Finding | None:
    """For an assumption that no model of these data can do without."""
    assumption, variant = ASSUMPTIONS[key], models.variant(NONE)
    is_made = assumption.relax(models.base) != models.base
    if key == FALSE and is_made and variant.breeding and models.has_one_occasion:
        return Finding(assumption=key, verdict="cannot_tell", limit="one_occasion")
    if not (assumption.limit and is_made and assumption.bears_on(variant.model, variant.breeding)):
        return None
    limit: Limit = "not_built" if obstacle else assumption.limit
    return Finding(assumption=key, verdict="cannot_tell", limit=limit, obstacle=obstacle)
