"""The further states written out naively, from docs/methods and named parameters alone."""

import itertools
from functools import cache
from math import comb, exp, log
from typing import NamedTuple

import pandas as pd

from support.enumeration import NaiveOptions, shifted


class Alive(NamedTuple):
    bred: int
    tags: int
    present: int
    never_bred: int
    hidden: int
    site: str | None
    gone: int


class NaiveStates(NaiveOptions):
    """`effort` is by season and site. `covariates(rate, row, state)` gives each term's value."""

    def __init__(self, variant, effort, posterior, covariates, sites):
        super().__init__(variant, effort, posterior, covariates)
        model, self.known = self.model, {}
        self.sites = sites if model.movement else [None]
        kinds = [range(1 + bool(on)) for on in (model.pre_breeders, model.hidden_classes)]
        tags = range(3 if model.tag_loss else 1)
        every = itertools.product(
            (0, 1), tags, (0, 1), *kinds, self.sites, range(1 + model.emigration)
        )
        self.living = [Alive(*one) for one in every]

    def effect(self, rate, row, state):
        if not getattr(self.model.effects, rate):
            return 0
        key = rate, row.Index, state.bred, state.never_bred, state.site
        if key not in self.known:
            self.known[key] = super().effect(rate, row, state)
        return self.known[key]

    def shift(self, rate, row, state):
        value = self.effect(rate, row, state)
        if rate in self.model.hidden_classes:
            first, gap = self.named["class_share"][1], self.named["class_difference"][rate]
            value += gap * first if state.hidden else -gap * (1 - first)
        return value

    def entry(self, row, state):
        chance = self.start(row, state[:3]) * (not state.gone)
        if self.model.hidden_classes:
            chance *= self.named["class_share"][state.hidden + 1]
        if self.model.movement:
            chance *= 1 / len(self.sites) if pd.isna(row.site) else state.site == row.site
        if chance and self.model.pre_breeders:
            never = float(row.sex != "M" and not state.bred)
            if never and row.age > self.model.age_classes[0]:
                never = self.named["pre_breeder_at_release"]
            chance *= never if state.never_bred else 1 - never
        return chance

    def first_breeding(self, season, age):
        youngest, model = self.model.age_classes[0] - 1, self.model
        if age < model.first_breeding_age - 1 and model.conventions == "text":
            return 0
        name = f"under {youngest}" if age < youngest else str(age)
        level = self.named["first_breeding_level"][
            f"{youngest + 4}+" if age >= youngest + 4 else name
        ]
        year = self.named.get("breeding_year_effect", {}).get((season, 0), 0)
        return shifted(level, year * (age >= model.first_breeding_age))

    def tags_after(self, earlier, before, after):
        if not self.model.tag_loss or not before.tags:
            return float(after.tags == before.tags)
        lone, both, one = (
            self.named.get(f"typical_tags_{change}", self.named[f"tags_{change}"])
            for change in ("1_to_0", "2_to_0", "2_to_1")
        )
        lone, both, one = (
            shifted(p, self.effect("tag_loss", earlier, before))
            for p in (lone, both, one / (1 - both))
        )
        if before.tags == 1 or self.model.tag_loss == "independent":
            kept = after.tags
            return comb(before.tags, kept) * (1 - lone) ** kept * lone ** (before.tags - kept)
        return [both, (1 - both) * one, (1 - both) * (1 - one)][after.tags]

    def survival(self, earlier, state):
        age = earlier.age if self.variant.ages else 0
        own = self.rate("survival", earlier.season, age, state.bred)
        return shifted(own, self.shift("survival", earlier, state))

    def found(self, earlier, state):
        if not self.model.recoveries or (
            self.model.tag_loss and earlier.mark == "tag" and not state.tags
        ):
            return 0
        level = self.named.get("typical_recovery", self.named["recovery"])
        return shifted(level, self.effect("recovery", earlier, state))

    def change(self, earlier, before, after):
        """Of a survivor."""
        if after.hidden != before.hidden or after.never_bred != (
            before.never_bred and not after.bred
        ):
            return 0
        age = earlier.age if self.variant.ages else 0
        breeding = (
            self.first_breeding(earlier.season, age)
            if before.never_bred
            else self.rate("breeding", earlier.season, age, before.bred)
        )
        breeding = shifted(breeding, self.shift("breeding", earlier, before)) * (earlier.sex != "M")
        stays = 0 if before.gone else self.named.get("fidelity", 1)
        chance = (breeding if after.bred else 1 - breeding) * (1 - stays if after.gone else stays)
        chance *= self.named["movement"][before.site, after.site] if self.model.movement else 1
        return chance and chance * self.tags_after(earlier, before, after)

    def observed(self, earlier, row, before, after):
        age, seen = row.age if self.variant.ages else 0, row.days_seen
        counted = self.model.tag_loss and not pd.isna(row.tags)
        if seen and ((counted and after.tags != row.tags) or after.site not in (None, row.site)):
            return 0
        n = 0 if after.gone else self.effort[row.season, after.site]
        p = self.daily(row.season, age, row.mark, after.bred, after.tags) if n else 0
        p = shifted(p, self.shift("sighting", row, after))
        memory = self.named.get("presence_memory", 0) * (not self.variant.ages or age > 1)
        psi = self.present(age, (before if self.model.conventions == "appendix" else after).bred)
        if self.model.zero_inflation:
            psi = shifted(psi, self.effect("availability", row, after))
            psi = shifted(psi, memory * (before.present - 0.5))
        else:
            p = shifted(p, memory * ((earlier.released or earlier.days_seen > 0) - 0.5))
        if not after.present:
            return (1 - psi) * (not seen)
        chance = psi * comb(n, seen) * p**seen * (1 - p) ** max(n - seen, 0)
        if not seen:
            return chance
        recorded = after.bred
        if self.model.false_pups and not after.bred and self.is_adult_female(row):
            recorded = 1 - (1 - self.named["false_pup_in_a_day"]) ** seen
        if self.model.missed_pups and after.bred:
            r = -log(1 - self.named["pup_recorded_in_a_day"])
            r *= exp(self.effect("pup_recorded", row, after))
            recorded = 1 - exp(-r * seen ** self.named.get("days_exponent", 1))
        return chance * (recorded if row.bred else 1 - recorded)

    def is_adult_female(self, row):
        return row.sex != "M" and (not self.variant.ages or row.age >= self.model.age_classes[0])

    def start(self, row, state):
        if not (self.model.false_pups and row.bred and self.is_adult_female(row)):
            return super().start(row, state)
        true = self.named["true_pup_at_release"]
        return (true if state[0] else 1 - true) * super().start(row, (1, *state[1:]))

    def watch(self, rows):
        """Keep the whole study's records after release, whose sightings can be misread."""
        rows = rows.assign(batch=rows["season"].where(rows["released"]).ffill())
        if self.model.recoveries:
            rows = rows[rows["found_dead"].groupby(rows["released"].cumsum()).cumsum() == 0]
        self.followed = rows[~rows["released"]]

    def is_spared(self, row):
        """Where no season has over three days, so is one who was resighted in the season before."""
        days = (n for (_, site), n in self.effort.items() if site in self.sites)
        return max(days) <= 3 and self.followed["days_seen"].get(row.Index - 1, 0) > 0

    def in_error(self, row):
        """The chance of her record, or of none, if she was not seen."""
        if not self.model.misreads or self.is_spared(row):
            return float(not row.days_seen)
        days, now = row.days_seen, self.followed.query(f"season == {row.season}")
        sites = self.sites if self.model.movement else [None]
        most = min(3, max(self.effort[row.season, site] for site in sites))
        chance, as_similar = 0, self.named["misread_as_similar"]
        similar = now[now["batch"] == now["batch"][row.Index]]
        for share, marks in ((1 - as_similar, now), (as_similar, similar)):
            others = (marks["days_seen"].sum() - days) / max(len(marks) - 1, 1)
            right = (1 - self.named["share_misread"]) ** others
            chance += share * (days <= most) * (1 - right) ** days * (right if days < most else 1)
        if not days:
            return chance
        fields = ["bred", *["tags"] * bool(self.model.tag_loss), *["site"] * self.model.movement]
        own = [str(getattr(row, field)) for field in fields]
        like = [
            [str(getattr(one, field)) for field in fields]
            for one in self.followed.itertuples()
            if one.days_seen
            and self.is_adult_female(one) == self.is_adult_female(row)
            and (not self.model.tag_loss or pd.isna(one.tags) == pd.isna(row.tags))
        ]
        return chance * like.count(own) / len(like)

    def likelihood(self, history):
        """Of all of one animal's rows: the sum over every path of her hidden states."""
        rows = list(history.itertuples())
        lifelong = self.model.pre_breeders or self.model.hidden_classes

        in_error = cache(lambda t: self.in_error(rows[t]))

        def released(t):
            if t + 1 == len(rows):
                return 1
            return sum(c * after(t, s) for s in self.living if (c := self.entry(rows[t], s)))

        @cache
        def after(t, state, was_seen=1):
            """The chance of all that follows row t. A state of None is dead."""
            if t + 1 == len(rows):
                return 1
            earlier, row = rows[t : t + 2]
            was = earlier._replace(days_seen=was_seen)
            if row.released and not (lifelong and earlier.days_seen and rows[t + 2 :]):
                return released(t + 1)
            if row.released:
                counts = [(n, self.release(row, (row.bred, n))) for n in range(3)]
                counts = counts if self.model.tag_loss else [(0, 1)]
                return sum(c * after(t + 1, state._replace(tags=n)) for n, c in counts if c)
            dies = 1 if state is None else 1 - self.survival(earlier, state)
            found = 0 if state is None else self.found(earlier, state)
            if self.model.recoveries and row.found_dead:
                return dies * found
            is_handled = (
                rows[t + 2].released
                if rows[t + 2 :]
                else row.season < max(s for s, _ in self.effort)
            )
            error = 0 if is_handled and row.days_seen else in_error(t + 1)
            total = error and error * dies * (1 - found) * after(t + 1, None)
            for later in self.living if dies < 1 else ():
                if later.hidden != state.hidden or later.tags > state.tags:
                    continue
                chance = self.change(earlier, state, later)
                if not chance:
                    continue
                unseen = row._replace(days_seen=0)
                ways = [(error, unseen, 0), (bool(row.days_seen), row, 1)]
                for weight, as_if, is_seen in ways:
                    weight = weight and weight * self.observed(was, as_if, state, later)
                    total += weight and (1 - dies) * chance * weight * after(t + 1, later, is_seen)
            return total

        return released(0)
