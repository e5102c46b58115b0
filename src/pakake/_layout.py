"""Where each result is kept."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

from pakake._declaring import MAIN_REPORT, Fit, Tables
from pakake.config import Config
from pakake.config.reports import OWN_FAMILY
from pakake.store import Store
from pakake.study import Study


@dataclass(frozen=True)
class Layout:
    """Gives the path of each result in a results folder.

    A report whose data or study differ from the main report's has a `scope` of its own.
    """

    results: str
    scope: str = ""  # empty, or studies/REPORT/

    @classmethod
    def of_report(cls, config: Config, report: str) -> Self:
        """The layout of this report's results, with a scope if its data are cleaned apart."""
        own = config.cleaning(report) != config.cleaning()
        return cls(config.results, f"studies/{report}/" if own else "")

    @property
    def cleaned_for(self) -> str:
        """The report whose settings clean the data here."""
        return self.scope.split("/")[1] if self.scope else MAIN_REPORT

    @property
    def store(self) -> Store:
        return Store(Path(self.results) / "store")

    @property
    def tables(self) -> Tables:
        """The cleaned study here. Each table is read when it is first asked for."""
        import pandas as pd

        return Tables(
            Study.read(self.cleaning("study.json")),
            cache(lambda name: pd.read_parquet(self.cleaning(f"{name}.parquet"))),
            cache(lambda definition: pd.read_parquet(self.histories(definition))),
        )

    def top(self, name: str) -> str:
        """The path of a file in the results folder itself, whatever the scope."""
        return (Path(self.results) / name).as_posix()

    def link(self, path: str) -> str:
        """A result's path, from the results folder."""
        return Path(path).relative_to(self.results).as_posix()

    def path(self, name: str) -> str:
        """The path of a file within this layout's scope."""
        return self.top(self.scope + name)

    def cleaning(self, name: str) -> str:
        """The path of a file that cleaning writes, such as `study.json`."""
        return self.path(f"cleaning/{name}")

    def histories(self, definition: str) -> str:
        return self.path(f"histories/{definition}.parquet")

    def _of(self, fit: Fit, folder: str, extension: str) -> str:
        """A family that only one report fits needs no scope to keep its results apart."""
        place = self.top if fit.definition in OWN_FAMILY else self.path
        return place(f"{folder}/{fit.name}.{extension}")

    def model_data(self, fit: Fit) -> str:
        """The file of the fit's Stan data."""
        return self._of(fit, "model_data", "json")

    def fit(self, fit: Fit) -> str:
        """The netCDF file of the fit's draws."""
        return self._of(fit, "fits", "nc")

    def provenance(self, fit: Fit) -> str:
        return self._of(fit, "fits", "json")

    def summary(self, fit: Fit) -> str:
        return self._of(fit, "summaries", "csv")

    def checks(self, fit: Fit) -> str:
        """The file of the headline figures of the fit's checks."""
        return self._of(fit, "checks", "json")

    def check_draws(self, fit: Fit) -> str:
        """The file of the replicates behind the fit's checks."""
        return self._of(fit, "checks", "nc")

    def maximum(self, fit: Fit) -> str:
        """The file of the model's deviance at its maximum likelihood, or of why it has none."""
        return self._of(fit, "mle", "json")

    def estimates(self, fit: Fit) -> str:
        """The file of the model's maximum-likelihood estimates."""
        return self._of(fit, "mle", "csv")

    def outputs(self, fit: Fit) -> list[str]:
        """The fit's draws, provenance, summary and both files of checks."""
        places = (self.fit, self.provenance, self.summary, self.checks, self.check_draws)
        return [place(fit) for place in places]

    @property
    def screen(self) -> str:
        return self.top("screen.json")

    @property
    def outlook(self) -> str:
        """The numbers and projections from which the outlook is drawn and written."""
        return self.top("work/outlook.json")

    @property
    def plans(self) -> str:
        """The foreseen plans from which the report on fieldwork is drawn and written."""
        return self.top("work/design.json")

    @property
    def assumptions(self) -> str:
        return self.top("assumptions.csv")

    @property
    def chosen_model(self) -> str:
        return self.top("chosen_model.yaml")

    @property
    def fit_tests(self) -> str:
        return self.top("fit_tests.csv")

    @property
    def m_array(self) -> str:
        return self.top("m_array.csv")

    @property
    def main_tables(self) -> dict[str, str]:
        """The CSV files that the main report writes beside itself, by their names."""
        names = ("model_table", "model_averaged_rates", "rates_by_season", "likely_misreads")
        return {name: self.top(f"{name}.csv") for name in names}

    def drawings(self, report: str) -> str:
        """The scratch folder in which a report's figures are drawn."""
        return self.top(f"work/figures/{report}")

    def answers(self, report: str) -> str:
        return self.top(f"{'' if report == MAIN_REPORT else f'reports/{report}/'}answers.json")

    def figures(self, report: str) -> str:
        """The folder in which a report's figures are published."""
        return self.top("figures" if report == MAIN_REPORT else f"reports/{report}/figures")

    def table(self, report: str, name: str) -> str:
        """The path of a CSV table that goes with a report."""
        return self.top(f"reports/{report}/{name}.csv")

    def documents(self, report: str) -> list[str]:
        """The paths of a report as HTML, PDF and Word."""
        return [self.report(report, extension) for extension in ("html", "pdf", "docx")]

    def report(self, report: str, extension: str) -> str:
        return self.top(f"{'report' if report == MAIN_REPORT else f'reports/{report}'}.{extension}")
