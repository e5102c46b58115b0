"""The table and the figure of the scenarios."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from pakake.digests import derived_seed
from pakake.figures.spec import INTERVAL, Figure
from pakake.figures.values import quantiles
from pakake.fitting.files import SAMPLE
from pakake.integrated._scenarios import BASELINE, projections
from pakake.report._common.drawings import figure_by_season
from pakake.report._common.grid import Grid
from pakake.report._common.words import say
from pakake.report.integrated.view import View
from pakake.report.wording import BLANK, chance, estimate, sentence

_NAMES = {"pup_production": "Female pups", "mature_females": "Mature females"}


def scenario_table(view: View) -> pd.DataFrame:
    """Each quantity by scenario and season, its ratio to the baseline, and the chance that it is
    lower than in the last season of the study."""
    results, lead, settings = view.results, view.lead, view.settings
    seed = derived_seed(settings.sampler.seed, lead.name, "projection")
    share, posterior = results.config.population.female_share, results.posterior(lead)
    projected = projections(
        view.found, view.models[lead], posterior, share, seed, settings.scenarios
    )

    def summary(draws: xr.DataArray) -> pd.DataFrame:
        return quantiles(draws.stack(sample=SAMPLE).data.T)

    parts = []
    for quantity, every in projected.items():
        for scenario in projected["scenario"].data:
            own, baseline = every.sel(scenario=scenario), every.sel(scenario=BASELINE)
            keys = {"quantity": quantity, "scenario": scenario, "season": projected["season"].data}
            decline = (own < own.isel(season=0, drop=True)).mean(SAMPLE).data
            ratios = summary(own / baseline).add_prefix("ratio_")
            part = pd.concat([pd.DataFrame(keys), summary(own), ratios], axis=1)
            parts.append(part.assign(chance_of_decline=decline))
    return pd.concat(parts, ignore_index=True)


def scenario_grid(view: View, table: pd.DataFrame) -> Grid | None:
    """The numbers in the last season that is projected, if there are any scenarios."""
    if not view.settings.scenarios:
        return None
    horizon, rows = table["season"].max(), []
    for _, row in table[table["season"] == horizon].iterrows():
        ratio, plain = {key: row[f"ratio_{key}"] for key in INTERVAL}, row["scenario"] == BASELINE
        numbers = estimate(row, 0), BLANK if plain else estimate(ratio)
        label = _NAMES[row["quantity"]] if plain else ""
        rows.append([label, sentence(row["scenario"]), *numbers, chance(row["chance_of_decline"])])
    described = [
        say.integrated.scenario(name, scenario.model_dump(exclude_defaults=True))
        for name, scenario in view.settings.scenarios.items()
    ]
    caption = say.integrated.scenarios_table(horizon, described, view.seasons[-1])
    header = ["Of", "Scenario", "Number", "Ratio to baseline", "Chance of decline"]
    return Grid("scenarios", caption, header, rows, 2)


def scenario_figure(view: View) -> Iterator[Figure]:
    """The numbers by season, if there are any scenarios."""
    if view.settings.scenarios:
        table = scenario_table(view)
        table["of"] = table["quantity"].map(_NAMES) + ": " + table["scenario"]
        order = {name: place for place, name in enumerate(table["scenario"].unique())}
        table = table.sort_values("scenario", key=lambda names: names.map(order), kind="stable")
        caption, values = say.integrated.scenarios_figure(), table[["of", "season", *INTERVAL]]
        yield figure_by_season(
            "scenarios", caption, "band", values, ylabel="Females", panel="of", share_y="col"
        )
