"""Each option of a tag-resight model: its setting, its words, and the data that it needs."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import eq
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from pakake.config._declarations import informing, terms
from pakake.config._declarations.fields import declared_on
from pakake.config._declarations.informing import Asked, ByRate
from pakake.config._declarations.rates import FORMULA_RATES, FixedRates, Formulas, is_always_fixed
from pakake.config.base import Ages, Section, as_list

AgeTerm = Literal[
    "constant",
    "classes",
    "linear",
    "quadratic",
    "spline1_adult",
    "spline2_adult",
    "spline1_all",
    "spline2_all",
]
_RESIGHTING = ("constant", "season", "season_age")  # each includes those before it


@dataclass(frozen=True)
class Option:
    """What pakake needs to know of a model's setting. The defaults suit a switch."""

    words: str = ""  # its name in the description of a model that has it
    is_extension: bool = True  # whether it goes beyond the models of MacKenzie (2012)
    is_on: Callable[[Any], Any] = bool
    # Whether a model with the first value has all that one with the second has.
    includes: Callable[[Any, Any], bool] = lambda own, other: bool(own or not other)
    needs: str = ""  # another option
    as_fitted: Callable[[Asked], Any] | None = None  # its value, as far as the data can inform it
    data_decide: bool = False  # whether `as_fitted` may settle its value without dropping it
    left_out: str = ""  # the note if it is dropped, in which {study} is the study
    # If it is on as fitted: from the formulas so far, those that it changes.
    formulas: Callable[[Asked, ByRate], ByRate] | None = None
    reads: str = ""  # a column of the histories that only models with it predict


def _rates_listed(given: Any) -> Any:
    if given is True:
        raise ValueError("list the rates in which the classes differ, such as [sighting]")
    return tuple(dict.fromkeys(map(str, as_list(given or ()))))


_FORM = Option(is_extension=False, includes=eq)  # models that differ in it are not nested
_NOT_COMPARED = Option(is_extension=False, includes=lambda *_: True)


class Options(Section):
    """The settings of a model that it does not inherit from the top level."""

    age: Annotated[
        AgeTerm,
        Option(
            is_extension=False,
            includes=eq,
            as_fitted=lambda asked: asked.model.age if asked.study.has_ages else "constant",
        ),
    ] = "classes"
    """The [age term](../methods/model.md#age)."""
    knots: Annotated[Ages, _FORM] = (8, 12)
    """A spline's knots."""
    centre_age: Annotated[float, _FORM] = 7
    """A quadratic's centre."""
    zero_inflation: Annotated[
        bool,
        Option(
            "zero inflation",
            is_extension=False,
            as_fitted=lambda asked: asked.counts_days,
            left_out="An animal that is away for a season cannot be told from one that was missed, "
            "because the records say only whether it was seen in each season.",
        ),
    ] = False
    """Whether an animal can be away for a whole season."""
    year_effects: Annotated[bool, Option(is_extension=False)] = True
    """Whether survival and breeding vary at random by season."""
    resighting: Annotated[
        Literal["season_age", "season", "constant"],
        Option(
            is_extension=False,
            includes=lambda own, other: _RESIGHTING.index(own) >= _RESIGHTING.index(other),
            as_fitted=Asked.sighting_cells,
        ),
    ] = "season_age"
    """What sighting varies with, besides marks and breeding: `season_age`, `season` or
    `constant`."""
    pooled_sighting: Annotated[
        bool,
        Option(
            "pooled sighting",
            is_extension=False,
            includes=_NOT_COMPARED.includes,  # it is only a prior
            as_fitted=lambda asked: asked.model.resighting != "constant",
        ),
    ] = False
    """Whether all animals share each season's effect on sighting."""
    tag_loss: Annotated[
        bool | Literal["independent", "free"],
        Option(
            is_extension=False,
            includes=eq,
            as_fitted=lambda asked: informing.tag_loss_for(asked.model, asked.study),
            data_decide=True,
            reads="tags",
        ),
    ] = True
    """`free`, `independent`, `true` to [let the data decide](../methods/model.md#tags-alone), or
    `false` to ignore tags."""
    exploratory: Annotated[bool, _NOT_COMPARED] = False
    """Whether to fit it under the first definition alone."""
    missed_pups: Annotated[
        bool | Literal["auto"], Option("missed pups", as_fitted=Asked.misses_pups, data_decide=True)
    ] = False
    """Whether a breeder's pup can go unrecorded. With `auto`, only if days seen or a covariate can
    show it."""
    presence_memory: Annotated[
        bool,
        Option(
            "presence memory",
            as_fitted=lambda asked: len(asked.study.seasons) >= informing.FEWEST_SEASONS_FOR_MEMORY,
        ),
    ] = False
    """Whether presence depends on last season's."""
    pups_apart: Annotated[
        bool, Option(is_extension=False, as_fitted=Asked.follows_pups, formulas=Asked.with_pups)
    ] = False
    """Whether pups have their own survival, if the data can tell."""
    extends_leading: Annotated[bool, _NOT_COMPARED] = False
    """Whether, as an assumption model, it builds on the starting model."""
    pre_breeders: Annotated[
        bool,
        Option(
            "pre-breeders",
            as_fitted=Asked.sees_recruitment,
            left_out="Pre-breeders are left out, because they need females of known age and "
            "breeding state, followed from before the first breeding age to after it.",
        ),
    ] = False
    """Whether females that have never bred are a separate state."""
    hidden_classes: Annotated[
        tuple[Literal["sighting", "breeding", "survival"], ...],
        BeforeValidator(_rates_listed),
        Option(
            "hidden classes",
            includes=lambda own, other: set(own) >= set(other),
            as_fitted=Asked.rates_with_classes,
            left_out="Some hidden classes are left out. They need four seasons of resighting, or "
            "for sighting several days a season; those in breeding also need breeding states.",
        ),
    ] = ()
    """Which of `sighting`, `breeding` and `survival` differ between two lifelong classes."""
    recoveries: Annotated[
        bool,
        Option(
            "recoveries",
            includes=eq,
            as_fitted=lambda asked: asked.study.recoveries > 0,
            left_out="Recoveries are left out, because no animal of the study was found dead.",
            reads="found_dead",
        ),
    ] = False
    """Whether animals found dead enter the likelihood."""
    emigration: Annotated[
        bool,
        Option(
            "emigration",
            needs="recoveries",
            as_fitted=lambda asked: (
                asked.study.recoveries >= informing.FEWEST_DEATHS_FOR_EMIGRATION
            ),
            left_out=f"Emigration is left out, because it needs "
            f"{informing.FEWEST_DEATHS_FOR_EMIGRATION} animals found dead, and the study has "
            "{study.recoveries}. Leaving for good counts as dying.",
        ),
    ] = False
    """Whether, with recoveries, leaving for good is told from dying."""
    movement: Annotated[
        bool,
        Option(
            "movement",
            includes=eq,
            as_fitted=lambda asked: asked.moves,
            left_out="Movement is left out, because no animal is recorded at two sites.",
            formulas=Asked.with_sighting_by_site,
            reads="site",
        ),
    ] = False
    """Whether animals move between sites."""
    misreads: Annotated[
        bool,
        Option(
            "misread marks",
            as_fitted=Asked.is_repeated,
            left_out="Misread marks are left out, because they show only over four or more seasons "
            "of resighting.",
        ),
    ] = False
    """Whether a sighting can go to the wrong animal."""
    false_pups: Annotated[bool, Option("false pups", as_fitted=lambda asked: asked.breeding)] = (
        False
    )
    """Whether a pup can be recorded in error."""
    effects: Annotated[
        Formulas,
        Option(
            "effects",
            is_on=lambda formulas: any(formula for _, formula in formulas),
            includes=lambda own, other: all(terms.includes(getattr(own, r), f) for r, f in other),
        ),
    ] = Formulas()
    """A [formula](formulas.md) for each rate."""
    fixed: Annotated[
        FixedRates,
        Option(
            "fixed rates",
            is_on=lambda fixed: any(values for _, values in fixed),
            includes=eq,
            left_out="Some fixed rates are left out, because these data have no such rate.",
        ),
    ] = FixedRates()
    """Rates that are [given, not estimated](formulas.md#fixed-rates)."""

    @model_validator(mode="after")
    def _options_have_what_they_need(self) -> Self:
        needs = {
            f"{key}.{rate}": FORMULA_RATES[rate].option
            for key in ("effects", "fixed")
            for rate, given in getattr(self, key)
            if given
        }
        needs |= {key: option.needs for key, option in switched_on(self).items()}
        for key, needed in needs.items():
            if needed and not getattr(self, needed):
                raise ValueError(f"{key} needs {needed}: true")
        return self


OPTIONS = declared_on(Options, Option)


def switched_on(model: Options) -> dict[str, Option]:
    """The options that the model has, by key."""
    return {key: option for key, option in OPTIONS.items() if option.is_on(getattr(model, key))}


def extensions(model: Options) -> dict[str, Option]:
    """Those of its options that go beyond the models of MacKenzie (2012)."""
    return {key: option for key, option in switched_on(model).items() if option.is_extension}


def columns_read(model: Options) -> set[str]:
    """Those of the histories that its options add to the data. Only models that read the same can
    be ranked."""
    return {option.reads for option in switched_on(model).values() if option.reads}


def as_fitted(asked: Asked) -> dict[str, Any]:
    """The model's settings, less what the data cannot inform, and with any choice settled."""
    settings = {key: getattr(asked.model, key) for key in OPTIONS}
    formulas, fixed = dict(asked.model.effects), dict(asked.model.fixed)
    always_fixed = {rate for rate, values in fixed.items() if is_always_fixed(values)}
    for key, option in OPTIONS.items():
        if option.needs and not settings[option.needs]:
            settings[key] = False
        if option.as_fitted and settings[key]:
            settings[key] = option.as_fitted(asked)
        if option.formulas and settings[key]:
            added = option.formulas(asked, formulas)
            formulas |= {rate: added[rate] for rate in added if rate not in always_fixed}
    for name, rate in FORMULA_RATES.items():
        if not settings.get(rate.option, True) or (rate.needs_breeders and not asked.breeding):
            formulas[name] = None
            fixed.pop(name, None)
    # A model is the same whether the option or the user wrote the term for pups.
    lone_pup = terms.includes("pup", formulas["survival"]) and terms.terms_of(formulas["survival"])
    if lone_pup and not asked.follows_pups():
        formulas["survival"] = None
    return settings | {
        "pups_apart": False,
        "effects": asked.model.effects.model_copy(update=formulas),
        "fixed": FixedRates(**fixed),
    }


def extends(larger: Any, smaller: Any) -> bool:
    """Whether one model, as fitted, has all that another has. Priors are not compared."""
    same = all(getattr(larger, k) == getattr(smaller, k) for k in ("age_classes", "conventions"))
    return same and all(
        option.includes(getattr(larger, key), getattr(smaller, key))
        for key, option in OPTIONS.items()
    )
