"""The classical tests of fit of the Cormack-Jolly-Seber model, which need no fitted model.

They are those of program U-CARE (Pradel, Gimenez and Lebreton 2005), with R2ucare's pooling. Each
sums contingency tables over occasions, and uses only whether an animal was seen.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, gammaln, softmax

from pakake._declaring import Tables

TESTS = ("3.SR", "3.SM", "2.CT", "2.CL")
OVERALL, EVERYONE = "overall", "all"
_LEAST_EXPECTED = 2


def fit_tests(tables: Tables, first_adult_age: int) -> pd.DataFrame:
    """A row for each group and test, and with several groups the sums over them.

    `direction` is for the tests that have one. In 3.SR it is positive if too many new animals are
    never seen again. In 2.CT it is positive if an animal that is seen tends to be seen next time.
    `c_hat` is the overall statistic for each degree of freedom.

    `direction` divides by the root of the df, which makes it standard normal. `u_care_signed` is
    R2ucare's sign_test of a group: it divides by the root of the number of occasions that could be
    tested, empty or not, and is negative for trap-happiness.
    """
    rows = [
        {"group": group, "test": test, **_summed(list(own)), "occasions": len(recorded.seasons)}
        for group, recorded in sightings_by_group(tables, first_adult_age)
        for test, own in zip(TESTS, zip(*_tables(recorded), strict=True), strict=False)
    ]
    table = pd.DataFrame(rows, columns=["group", "test", "statistic", "df", "signed", "occasions"])
    if table["group"].nunique() > 1:
        table = pd.concat([table, _sums(table, "test").assign(group=EVERYONE)])
    table = pd.concat([table, _sums(table, "group").assign(test=OVERALL)], ignore_index=True)
    place = pd.factorize(table["group"])[0]
    table = table.iloc[np.argsort(place, kind="stable")].reset_index(drop=True)
    statistic, df = table["statistic"].astype(float).round(3), table["df"].astype(int)
    directed = table["test"].isin(["3.SR", "2.CT"]) & (df > 0)
    is_trap = table["test"] == "2.CT"
    components = (table["occasions"].astype(float) - 2 - is_trap).where(directed)
    signed = table["signed"].astype(float)
    return table[["group", "test"]].assign(
        statistic=statistic,
        df=df,
        p_value=pd.Series(chdtrc(df, statistic)).where(df > 0),
        direction=(signed / np.sqrt(df)).where(directed).round(3),
        c_hat=(statistic / df).where((table["test"] == OVERALL) & (df > 0)),
        u_care_signed=(signed.mask(is_trap, -signed) / np.sqrt(components)).round(3),
    )


def _sums(table: pd.DataFrame, by: str) -> pd.DataFrame:
    return table.groupby(by, sort=False, as_index=False)[["statistic", "df", "signed"]].sum()


def c_hat(tests: pd.DataFrame) -> float:
    """The whole study's, from the table of `fit_tests`, for QAICc. It is never less than 1."""
    return float(np.fmax(tests["c_hat"].iloc[-1], 1)) if len(tests) else 1


class Sightings(NamedTuple):
    """By animal and occasion."""

    seen: np.ndarray
    released: np.ndarray  # whether she was seen and then followed on
    searched: np.ndarray  # False where her history has a dot
    seasons: list[int]


def sightings_by_group(tables: Tables, first_adult_age: int = 0) -> Iterator[tuple[str, Sightings]]:
    """Of animals from this age on. An occasion is a season in which any of them was recorded."""
    records = tables.cleaned("records")
    # The young survive less well, which would fail 3.SR by itself.
    young = (records["age"] < first_adult_age).fillna(False)
    rows = records[(records["released"] | (records["days_seen"] > 0)) & ~young]
    animal, ids = pd.factorize(rows["animal_id"])
    occasion, seasons = pd.factorize(rows["season"], sort=True)
    seen = np.zeros((len(ids), len(seasons)), bool)
    seen[animal, occasion] = True
    last = records.groupby("animal_id")["season"].max()[ids].to_numpy()
    released = seen & (np.asarray(seasons) < last[:, None])
    searched = np.ones_like(seen)
    if "searched" in records:
        dots = records[~records["searched"]]
        at = np.array([ids.get_indexer(dots["animal_id"]), seasons.get_indexer(dots["season"])])
        searched[*at[:, (at >= 0).all(axis=0)]] = False
    groups = _groups(tables).reindex(ids).to_numpy()
    for group in sorted(set(groups)) if len(seasons) else ():
        own = groups == group
        yield group, Sightings(seen[own], released[own], searched[own], seasons.tolist())


def _groups(tables: Tables) -> pd.Series:
    """By animal: her sex if there are both, and her level of any covariate called `group`."""
    animals, study = tables.cleaned("animals").set_index("animal_id"), tables.study
    parts = [animals["sex"]] if len(study.sexes) > 1 else []
    for number, one in enumerate(study.covariates):
        if (one.name.lower(), one.kind) == ("group", "animal"):
            values = tables.cleaned("covariates").query(f"covariate == {number}")
            parts.append(values.set_index("animal_id")["level"].reindex(animals.index))
    if not parts:
        return pd.Series(EVERYONE, animals.index)
    first, *others = (part.astype("str").fillna("unknown") for part in parts)
    return first.str.cat(others, sep=", ") if others else first


def _tables(recorded: Sightings) -> Iterator[tuple[np.ndarray, ...]]:
    """For each occasion, a table for each of `TESTS`. Animals are compared only if they were
    searched for on the same occasions from then on."""
    seen, released, searched, _ = recorded
    earlier = np.zeros(len(seen), bool)
    for now in range(seen.shape[1]):
        known = np.flatnonzero(searched[:, now] & (earlier | seen[:, now]))
        if searched[known, now:].all():
            patterns, which = searched[:1, now:] | True, np.zeros(len(known), int)
        else:
            patterns, which = np.unique(searched[known, now:], axis=0, return_inverse=True)
        for number, pattern in enumerate(patterns):
            own = known[which == number]
            yield _of_occasion(seen[own, now:][:, pattern], released[own, now], earlier[own])
        earlier |= seen[:, now]


def _of_occasion(
    seen: np.ndarray, released: np.ndarray, earlier: np.ndarray
) -> tuple[np.ndarray, ...]:
    """`seen` is from this occasion on."""
    later = np.column_stack([seen[:, 1:], np.ones(len(seen), bool)])
    wait = later.argmax(axis=1)  # occasions missed until she is next seen; the last is never
    old, new, missed, recaught = (
        np.bincount(wait[who], minlength=later.shape[1])
        for who in (released & earlier, released & ~earlier, ~seen[:, 0] & earlier, released)
    )
    by_marking, by_capture = np.array([old, new]), np.array([missed, recaught])[:, :-1]
    return (
        _split(by_marking, -1),
        _pooled(by_marking[:, :-1]),
        _split(by_capture[::-1], 1),
        _pooled(by_capture[:, 1:]),
    )


def _split(table: np.ndarray, at: int) -> np.ndarray:
    return np.column_stack([table[:, :at].sum(axis=1), table[:, at:].sum(axis=1)])


def _expected(table: np.ndarray) -> np.ndarray:
    return np.outer(table.sum(axis=1), table.sum(axis=0)) / max(table.sum(), 1)


def _pooled(table: np.ndarray) -> np.ndarray:
    while table.shape[1] > 2 and _expected(table).min() < _LEAST_EXPECTED:
        table = np.column_stack([table[:, :-2], table[:, -2:].sum(axis=1)])
        if table[:, 0].sum() < table[:, -1].sum():
            table = table[:, ::-1]
    return table


def _fisher_exact(table: np.ndarray) -> float:
    """Two-sided, for a 2 x 2 table. SciPy's would add a second to every job that loads it."""
    (first, second), column = table.sum(axis=1), table[:, 0].sum()
    corner = np.arange(max(0, column - second), min(first, column) + 1)
    cells = corner, first - corner, column - corner, second - column + corner
    chances = softmax(-gammaln(np.array(cells) + 1).sum(axis=0))
    return min(chances[chances <= chances[corner == table[0, 0]] * (1 + 1e-7)].sum(), 1)


def _summed(tables: list[np.ndarray]) -> dict[str, float]:
    total = {"statistic": 0.0, "df": 0, "signed": 0.0}
    for whole in tables:
        table = whole[np.ix_(whole.any(axis=1), whole.any(axis=0))]
        if min(table.shape) < 2:
            continue
        expected = _expected(table)
        if expected.min() < _LEAST_EXPECTED:
            statistic = chdtri(1, _fisher_exact(table))
        else:
            statistic = ((table - expected) ** 2 / expected).sum()
        total["statistic"] += round(statistic, 3)
        total["df"] += table.shape[1] - 1
        total["signed"] += np.sign(table[0, 0] - expected[0, 0]) * np.sqrt(statistic)
    return total
