"""classes_zi in NumPyro, as a skilled user would write it: a forward algorithm over the distinct
histories at once, scanned over seasons, with non-centred year effects, in JAX's single precision.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.infer import MCMC, NUTS, init_to_value

from pakake.tag_resight.design import TWO_TAGS, Design
from pakake.tag_resight.encounters import TAG, UNKNOWN


def arrays(design: Design) -> dict[str, Any]:
    """Most are by season after the first, and history."""
    found, which = design.encounters.distinct()
    row, season = np.indices(found.days.shape)
    before = np.roll(found.age, 1, axis=1)
    unseen, uncounted = found.days == 0, found.tags == UNKNOWN
    allowed = (unseen[..., None] | (found.bred[..., None] == np.arange(2)))[..., None] & (
        (unseen | uncounted)[..., None] | (found.tags[..., None] == np.arange(3))
    )[..., None, :]
    by_season = {
        "followed": found.followed,
        "group": np.searchsorted([3, 4, 15], before, side="right"),  # 0-2, 3, 4-14 and 15+
        "presence": design.availability_index[found.age],
        "cell": design.sighting_index[season, found.age, :, found.mark[row]],
        "days": found.days,
        "effort": design.effort[season],
        "allowed": allowed,
    }
    tags, pup = found.at_release(found.tags), found.at_release(found.age) == 0
    kinds = list(zip(pup.tolist(), (found.mark == TAG).tolist(), strict=True))
    return {
        "seasons": {name: np.moveaxis(values, 1, 0)[1:] for name, values in by_season.items()},
        "count": np.bincount(which),
        "bred": np.eye(2)[found.at_release(found.bred)],
        "tags": np.eye(3)[tags],
        "release": np.array(
            [
                design.release_groups.index(k)
                if n == UNKNOWN and k in design.release_groups
                else -1
                for k, n in zip(kinds, tags, strict=True)
            ]
        ),
        "tags_only": np.array([only for _, only in design.release_groups] or [True]),
        "n_two_tag": int((design.sighting_cells["seen_by"] == TWO_TAGS).sum()),
        "n_cell": len(design.sighting_cells),
    }


def model(data: dict[str, Any]) -> None:
    def sample(name: str, prior: dist.Distribution, *shape: int) -> jax.Array:
        return numpyro.sample(name, prior.expand(shape).to_event(len(shape)))

    n_intervals, n_two_tag, uniform = (
        len(data["seasons"]["days"]),
        data["n_two_tag"],
        dist.Uniform(),
    )
    level, sd = sample("level", dist.Normal(0, 3.78), 10), sample("sd", dist.Uniform(0, 10), 4)
    year = numpyro.deterministic(
        "year", sd[:, None] * sample("noise", dist.Normal(), 4, n_intervals)
    )
    # By interval, age group and breeding state. Juveniles have no year effect on breeding.
    survival = jax.nn.sigmoid(
        level[np.array([[0, 0], [0, 0], [1, 3], [2, 4]])] + year[:2].T[:, None]
    )
    adult = np.array([0, 0, 1, 1])[:, None]
    breeding = level[np.array([[5, 5], [5, 5], [6, 8], [7, 9]])] + adult * year[2:].T[:, None]
    breeding = jax.nn.sigmoid(breeding) * np.array([0, 1, 1, 1])[:, None]

    last, two = sample("last", uniform), numpyro.sample("two", dist.Dirichlet(jnp.ones(3)))
    numpyro.deterministic("lost", jnp.stack([last, two[0], two[1] / (1 - two[0])]))
    tag_change = jnp.stack([jnp.array([1.0, 0, 0]), jnp.stack([last, 1 - last, 0.0]), two])
    free = jax.scipy.special.logit(sample("daily", uniform, data["n_cell"] - n_two_tag))
    bonus = sample("bonus", dist.Normal(0, 10))
    unmarked = jnp.array([-40.0])
    daily = jnp.concatenate([free, free[:n_two_tag] + bonus, unmarked])
    log_missed, present = jax.nn.log_sigmoid(-daily), sample("present", uniform, 5)
    none, one = sample("uncounted", uniform, 2, len(data["tags_only"]))
    none = none * ~data["tags_only"]
    uncounted = jnp.stack([none, (1 - none) * one, (1 - none) * (1 - one)], axis=1)
    tags = jnp.where(data["release"][:, None] < 0, data["tags"], uncounted[data["release"]])

    def step(carried: tuple, given: tuple) -> tuple[tuple, jax.Array]:
        (alive, dead), (now, survives, breeds) = carried, given
        survivors = alive * survives[now["group"]][..., None]
        breeders = (survivors * breeds[now["group"]][..., None]).sum(axis=1)
        moved = jnp.stack([survivors.sum(axis=1) - breeders, breeders], axis=1) @ tag_change
        days, effort = (now[name][:, None, None] for name in ("days", "effort"))
        log_days = jnp.where(
            now["allowed"], days * daily[now["cell"]] + effort * log_missed[now["cell"]], -1e4
        )
        # Seen seasons are scaled by their likeliest state, or single precision would underflow.
        scale = jax.lax.stop_gradient(log_days.max(axis=(1, 2))) * (now["days"] > 0)
        there = present[now["presence"]][..., None]
        after = moved * (
            there * jnp.exp(log_days - scale[:, None, None]) + (1 - there) * (days == 0)
        )
        died = (dead + (alive - survivors).sum(axis=(1, 2))) * (now["days"] == 0)
        total = jnp.where(now["followed"], after.sum(axis=(1, 2)) + died, 1)
        alive = jnp.where(now["followed"][:, None, None], after / total[:, None, None], alive)
        dead = jnp.where(now["followed"], died / total, dead)
        return (alive, dead), jnp.log(total) + scale * now["followed"]

    start = data["bred"][..., None] * tags[:, None], jnp.zeros(len(tags))
    _, each = jax.lax.scan(step, start, (data["seasons"], survival, breeding))
    numpyro.factor("histories", each.sum(axis=0) @ data["count"])


def sample_rates(design: Design, chains: int, warmup: int, draws: int) -> np.ndarray:
    """In the order of `comparing.rates`."""
    data = arrays(design)
    daily = np.full(data["n_cell"] - data["n_two_tag"], 0.04)
    start = {"daily": daily, "level": np.zeros(10), "sd": np.full(4, 0.3), "bonus": 0.0}
    # Sensible starts and short early trees spare it a long, costly warm-up.
    kernel = NUTS(
        lambda: model(data), init_strategy=init_to_value(values=start), max_tree_depth=(6, 10)
    )
    settings = {"num_warmup": warmup, "num_samples": draws, "num_chains": chains}
    sampler = MCMC(kernel, **settings, chain_method="sequential", progress_bar=False)
    sampler.run(jax.random.key(1))
    found = sampler.get_samples(group_by_chain=True)
    parts = [found[name].reshape(chains, draws, -1) for name in ("level", "sd", "year", "lost")]
    return np.concatenate(parts, axis=2, dtype=float)
