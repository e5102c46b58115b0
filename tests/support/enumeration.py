"""The tag-resight model written out naively, from its description and named parameters alone."""

import itertools
from functools import cache
from math import comb, exp, log

import pandas as pd

DEAD = None
STATE_NAMES = ("non-breeder", "breeder")


class NaiveModel:
    def __init__(self, variant, effort, posterior):
        self.variant, self.model, self.effort = variant, variant.model, effort
        self.draw = posterior.isel(chain=0, draw=0)
        self.named = {
            name: variable.to_series().to_dict() if variable.ndim else float(variable)
            for name, variable in self.draw.items()
        }

    def age_class(self, age):
        first, second = self.model.age_classes
        if age < first:
            return f"0-{first - 1}"
        return f"{first}-{second - 1}" if age < second else f"{second}+"

    def age_term(self, rate, age, bred):
        def term(name):
            return self.named["coefficient"].get(f"{rate}, {STATE_NAMES[bred]}, {name}", 0)

        form, first = self.model.age, self.model.age_classes[0]
        whole_life = form.endswith("_all") and rate == "survival" and not bred
        if form == "constant":
            return term("all ages")
        if form == "quadratic":
            x = age - self.model.centre_age
            return (
                term(f"level at age {self.model.centre_age:g}")
                + term("age") * x
                + term("age squared") * x**2
            )
        if form == "classes" or (age < first and not whole_life):
            return term(f"age {self.age_class(age)}")
        x, degree = age - first, 2 if form.startswith("spline2") else 1
        value = term(f"level at age {first}") + term("age") * x + term("age squared") * x**2
        knots = [*self.model.knots, *[first] * whole_life]
        return value + sum(term(f"knot {k}") * (age - k) ** degree for k in knots if age >= k)

    def rate(self, rate, season, age, bred):
        juvenile = (
            self.model.age not in ("constant", "quadratic") and age < self.model.age_classes[0]
        )
        if rate == "breeding" and not self.variant.breeding:
            return 0
        if juvenile and bred:
            return 0
        recruit = age == self.model.age_classes[0] - 1 or self.model.conventions == "appendix"
        if juvenile and rate == "breeding" and not recruit:
            return 0
        value = self.age_term(rate, age, bred)
        if self.model.year_effects and not (juvenile and rate == "breeding"):
            value += self.named.get(f"{rate}_year_effect", {}).get((season, bred), 0)
        return 1 / (1 + exp(-value))

    def tag_change(self, before, after):
        if not self.model.tag_loss or before == 0:
            return float(after == before)
        lost = {k: self.named[f"tags_{before}_to_{k}"] for k in range(before)}
        return 1 - sum(lost.values()) if after == before else lost.get(after, 0)

    def daily(self, season, age, mark, bred, tags):
        if not self.model.tag_loss:
            kind = mark.replace("tag", "tags")
        elif mark == "brand" or tags == 0:
            kind = mark
        else:
            kind = "one tag"
        if kind == "tag":
            return 0
        first = self.model.age_classes[0]
        group = f"{first}+" if age >= first else f"0-{first - 1}"
        name = (
            f"{kind}, age {group if self.model.resighting == 'season_age' else 'all'}, bred {bred}"
        )
        p = self.named["sighting"][
            name if self.model.resighting == "constant" else f"{name}, {season}"
        ]
        if kind == "one tag" and tags == 2:
            odds = p / (1 - p) * exp(self.named["two_tag_log_odds_ratio"])
            return odds / (1 + odds)
        return p

    def present(self, age, bred):
        if not self.model.zero_inflation:
            return 1
        name = f"age {self.age_class(age)}" if self.variant.ages else "all ages"
        if self.variant.breeding and (age >= self.model.age_classes[0] or not self.variant.ages):
            name += f", {STATE_NAMES[bred]}"
        return self.named.get("typical_availability", self.named["availability"])[name]

    def release(self, row, state):
        bred, tags = state
        if bred != row.bred:
            return 0
        if not self.model.tag_loss:
            return 1
        if not pd.isna(row.tags):
            return float(tags == row.tags)
        who = "pup" if pd.isna(row.age) or row.age == 0 else "older"
        return self.named["tags_at_release"][
            f"{who}, {'tags only' if row.mark == 'tag' else 'chip or brand'}", tags
        ]

    def step(self, row, before, after):
        """The chance of moving between two states, and of what was then observed."""
        age, season, seen = 0 if pd.isna(row.age) else row.age, row.season, row.days_seen
        if before is DEAD:
            return float(after is DEAD and not seen)
        previous = (season - 1, age - 1 if self.variant.ages else 0, before[0])
        survival = self.rate("survival", *previous)
        if after is DEAD:
            return (1 - survival) * (not seen)
        breeding = self.rate("breeding", *previous)
        chance = (
            survival
            * (breeding if after[0] else 1 - breeding)
            * self.tag_change(before[1], after[1])
        )
        counted = self.model.tag_loss and not pd.isna(row.tags)
        if not chance or (seen and (after[0] != row.bred or (counted and after[1] != row.tags))):
            return 0
        n = self.effort[season]
        p = self.daily(season, age, row.mark, *after) if n else 0
        psi = self.present(age, (before if self.model.conventions == "appendix" else after)[0])
        return chance * (
            psi * comb(n, seen) * p**seen * (1 - p) ** (n - seen) + (1 - psi) * (not seen)
        )

    def paths(self, history):
        """Every path of hidden states, with its joint probability with the history."""
        first, *later = history.itertuples()
        living = list(itertools.product((0, 1), range(3 if self.model.tag_loss else 1)))
        if not later:
            return {(): 1.0}
        states = [*living, DEAD]
        steps = [
            {(a, b): self._possible_step(row, a, b) for a in states for b in states}
            for row in later
        ]
        joint = {}
        for path in itertools.product(living, *[states] * len(later)):
            chance = self.release(first, path[0])
            for table, move in zip(steps, itertools.pairwise(path), strict=True):
                chance = chance and chance * table[move]
            joint[path] = chance
        return joint

    def _possible_step(self, row, before, after):
        try:
            return self.step(row, before, after)
        except KeyError:  # no parameter exists, so no path may need this step: NaN shows if so
            return float("nan")


class NaiveOptions(NaiveModel):
    """With males, missed pups, memory and effects. A living state is (bred, tags, present).

    `covariates(row, bred)` gives each term's value in the user's units, less its centre, for the
    animal and season of a row of the histories.
    """

    def __init__(self, variant, effort, posterior, covariates):
        super().__init__(variant, effort, posterior)
        self.covariates = covariates

    def effect(self, rate, row, bred):
        terms = self.covariates(rate, row, bred)
        chosen = {
            k: v for k, v in self.named.get("effect", {}).items() if k.startswith(f"{rate}, ")
        }
        return sum(value * terms[name.partition(", ")[2]] for name, value in chosen.items())

    def start(self, row, state):
        bred, tags, present = state
        adult = not self.variant.ages or row.age >= max(self.model.first_breeding_age, 1)
        share = float(bred == row.bred)
        if self.model.missed_pups and adult and row.sex != "M" and not row.bred:
            slope = self.named.get("release_weight_slope", 0) * log(max(row.days_seen, 1))
            weight = shifted(0.5, self.named["release_weight_logit"] + slope)
            share = weight if bred else 1 - weight
        return present * share * self.release(row._replace(bred=bred), (bred, tags))

    def move(self, earlier, row, before, after):
        age, seen = 0 if pd.isna(row.age) else row.age, row.days_seen
        if before is DEAD:
            return float(after is DEAD and not seen)
        previous = (row.season - 1, age - 1 if self.variant.ages else 0, before[0])
        survival, breeding = (
            shifted(self.rate(rate, *previous), self.effect(rate, earlier, before[0]))
            for rate in ("survival", "breeding")
        )
        if after is DEAD:
            return (1 - survival) * (not seen)
        breeding *= row.sex != "M"
        chance = survival * (breeding if after[0] else 1 - breeding)
        chance *= self.tag_change(before[1], after[1])
        counted = self.model.tag_loss and not pd.isna(row.tags)
        if not chance or (seen and counted and after[1] != row.tags):
            return 0
        memory = self.named.get("presence_memory", 0) * (not self.variant.ages or age > 1)
        n = self.effort[row.season]
        p = self.daily(row.season, age, row.mark, *after[:2]) if n else 0
        p = shifted(p, self.effect("sighting", row, after[0]))
        psi = self.present(age, (before if self.model.conventions == "appendix" else after)[0])
        if self.model.zero_inflation:
            psi = shifted(psi, memory * (before[2] - 0.5))
        else:
            p = shifted(p, memory * ((earlier.released or earlier.days_seen > 0) - 0.5))
        if not after[2]:
            return chance * (1 - psi) * (not seen)
        chance *= psi * comb(n, seen) * p**seen * (1 - p) ** (n - seen)
        if not seen:
            return chance
        recorded = after[0]
        if self.model.missed_pups and after[0]:
            r = -log(1 - self.named["pup_recorded_in_a_day"]) * exp(
                self.effect("pup_recorded", row, 1)
            )
            recorded = 1 - exp(-r * seen ** self.named.get("days_exponent", 1))
        return chance * (recorded if row.bred else 1 - recorded)

    def likelihood(self, history):
        """The sum over every path of hidden states, each followed until its chance is zero."""
        rows = list(history.itertuples())
        living = list(itertools.product((0, 1), range(3 if self.model.tag_loss else 1), (0, 1)))
        move = cache(lambda t, before, after: self.move(rows[t - 1], rows[t], before, after))

        def paths(t, before, chance):
            if not chance or t == len(rows):
                return chance
            return sum(paths(t + 1, s, chance * move(t, before, s)) for s in (*living, DEAD))

        return sum(paths(1, s, self.start(rows[0], s)) for s in living) if rows[1:] else 1.0


def shifted(chance, log_odds):
    return chance * exp(log_odds) / (1 - chance + chance * exp(log_odds))
