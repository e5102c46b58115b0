"""A configured model, less the parts that a study's data cannot inform."""

from dataclasses import dataclass

from pakake.config._declarations.informing import Asked, is_seldom_searched
from pakake.config._declarations.options import as_fitted, extensions
from pakake.config.models import Model
from pakake.study import Study


@dataclass(frozen=True)
class Variant:
    """A model as it is fitted, with the facts of the study that shape it."""

    model: Model
    breeding: bool  # whether there are two breeding states
    ages: bool
    growth_ages: int = 0  # how many ages the growth rate may use; 0 if there can be none
    shares_year_effects: bool = False  # among the intervals between one search and the next
    breeders_seen_alike: bool = False  # in pooled sighting, whether they share the others' levels

    def same_model(self, other: "Variant") -> bool:
        """Whether they differ at most in how they are sampled and shown."""
        aside = {"sampler", "exploratory", "extends_leading"}
        return self.model.model_dump(exclude=aside) == other.model.model_dump(exclude=aside)

    @property
    def label(self) -> str:
        """The model in a few words, such as 'age classes, zero-inflated'."""
        model = self.model
        ages = "all ages" if model.age.endswith("_all") else "adults"
        spline = f"{'linear' if model.spline_degree == 1 else 'quadratic'} spline, {ages}"
        terms = {"constant": "no age effect", "classes": "age classes"}
        terms |= {"linear": "linear in age", "quadratic": "quadratic in age"}
        parts = [terms.get(model.age, spline)]
        if model.zero_inflation:
            parts.append("zero-inflated")
        for key, option in extensions(model).items():
            parts.append(f"with {option.words}" if key == "effects" else option.words)
        return ", ".join(parts)


def reduce_model(model: Model, study: Study, definition: str) -> Variant:
    """The model as it is fitted to this study, under this definition of a breeder."""
    breeding = study.definitions[definition].breeders > 0
    reduced = model.model_copy(update=as_fitted(Asked(model, study, breeding)))
    grows = breeding and study.has_ages and not study.growth_obstacle(model.age_classes[0])
    growth_ages = (study.female_ages or (0, study.oldest_followed))[1] + 1 if grows else 0
    return Variant(reduced, breeding, study.has_ages, growth_ages, is_seldom_searched(study))
