"""Put some of a simulated study's sightings down to the wrong animal."""

from typing import Any

import numpy as np

from benchmarks.first_page.truth import FIRST_BREEDING_AGE

Row = dict[str, Any]
_OF_THE_ANIMAL = ("animal_id", "birth_season", "mark", "sex")


def with_misreads(
    rows: list[Row], share: float, by_one_digit: bool, occasions: int, rng: np.random.Generator
) -> list[Row]:
    """Each day's sighting may move, with its status and tags, to an animal that was marked in an
    earlier season. Marks are numbered in order of marking. `misread` flags a record that has none
    of her own sightings."""
    releases = sorted({r["animal_id"]: r for r in rows[::-1]}.values(), key=lambda r: r["season"])
    number_of = {release["animal_id"]: number for number, release in enumerate(releases)}
    marked = np.array([release["season"] for release in releases])
    records, moved = {(r["animal_id"], r["season"]): dict(r) for r in rows}, []
    for (animal, season), row in records.items():
        in_use = int(np.searchsorted(marked, season))
        if number_of[animal] >= in_use:  # her release
            continue
        for _ in range(rng.binomial(row["days_seen"], share)):
            row["days_seen"] -= 1
            others = _one_digit_off(number_of[animal], in_use) if by_one_digit else in_use
            moved.append((releases[rng.choice(others)], row))
    for taken_for, row in moved:
        key = taken_for["animal_id"], row["season"]
        if key not in records or not records[key]["days_seen"]:
            animal = {name: taken_for[name] for name in _OF_THE_ANIMAL}
            records[key] = row | animal | {"days_seen": 0, "status": 1, "misread": True}
        record = records[key]
        record["days_seen"] = min(record["days_seen"] + 1, occasions)
        if row["season"] - (taken_for["birth_season"] or 0) >= FIRST_BREEDING_AGE:
            record["status"] = max(record["status"], row["status"])
    return [row for row in records.values() if row["days_seen"]]


def _one_digit_off(number: int, in_use: int) -> list[int]:
    digits = f"{number:04d}"
    slips = (int(f"{digits[:n]}{d}{digits[n + 1 :]}") for n in range(4) for d in range(10))
    return [other for other in slips if other != number and other < in_use]
