"""A configured model, less the parts that a study's data cannot inform."""

from dataclasses import dataclass

from pakake.config.models import Model
from pakake.study import Study


@dataclass(frozen=True)
class Variant:
    model: Model
    breeding: bool  # whether there are two breeding states
    ages: bool
    growth_ages: int = 0  # how many ages the growth rate may use; 0 if there can be none

    def same_model(self, other: "Variant") -> bool:
        aside = {"sampler", "exploratory"}
        return self.model.model_dump(exclude=aside) == other.model.model_dump(exclude=aside)

    @property
    def label(self) -> str:
        """The model in a few words, such as 'age classes, zero-inflated'."""
        model = self.model
        ages = "all ages" if model.age.endswith("_all") else "adults"
        spline = f"{'linear' if model.spline_degree == 1 else 'quadratic'} spline, {ages}"
        terms = {"constant": "no age effect", "classes": "age classes"}
        terms |= {"linear": "linear in age", "quadratic": "quadratic in age"}
        return terms.get(model.age, spline) + (", zero-inflated" if model.zero_inflation else "")


def reduce_model(model: Model, study: Study, definition: str) -> Variant:
    changes: dict[str, object] = {}
    if not study.has_tag_counts:
        changes["tag_loss"] = False
    if max(study.effort[1:]) <= 1:
        changes["zero_inflation"] = False
    if not study.has_ages:
        changes["age"] = "constant"
        if model.resighting == "season_age":
            changes["resighting"] = "season"
    breeding = study.definitions[definition].breeders > 0
    grows = breeding and study.has_ages and not study.growth_obstacle(model.age_classes[0])
    growth_ages = study.oldest_followed + 1 if grows else 0
    return Variant(model.model_copy(update=changes), breeding, study.has_ages, growth_ages)
