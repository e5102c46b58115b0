"""Where each result is kept."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from pakake.config import Config
from pakake.store import Store


class Fit(NamedTuple):
    definition: str
    model: str

    @property
    def name(self) -> str:
        return f"{self.definition}/{self.model}"


@dataclass(frozen=True)
class Layout:
    """A report whose data or study differ from the main report's has a `scope` of its own."""

    results: str
    scope: str = ""  # empty, or studies/REPORT/

    @classmethod
    def of_report(cls, config: Config, report: str) -> Self:
        own = config.cleaning(report) != config.cleaning()
        return cls(config.results, f"studies/{report}/" if own else "")

    @property
    def cleaned_for(self) -> str:
        """The report whose settings clean the data here."""
        return self.scope.split("/")[1] if self.scope else "main"

    @property
    def store(self) -> Store:
        return Store(Path(self.results) / "store")

    def top(self, name: str) -> str:
        return (Path(self.results) / name).as_posix()

    def path(self, name: str) -> str:
        return self.top(self.scope + name)

    def cleaning(self, name: str) -> str:
        return self.path(f"cleaning/{name}")

    def histories(self, definition: str) -> str:
        return self.path(f"histories/{definition}.parquet")

    def model_data(self, fit: Fit) -> str:
        return self.path(f"model_data/{fit.name}.json")

    def fit(self, fit: Fit) -> str:
        return self.path(f"fits/{fit.name}.nc")

    def provenance(self, fit: Fit) -> str:
        return self.path(f"fits/{fit.name}.json")

    def summary(self, fit: Fit) -> str:
        return self.path(f"summaries/{fit.name}.csv")

    def checks(self, fit: Fit) -> str:
        return self.path(f"checks/{fit.name}.json")

    def check_draws(self, fit: Fit) -> str:
        return self.path(f"checks/{fit.name}.nc")

    def outputs(self, fit: Fit) -> list[str]:
        places = (self.fit, self.provenance, self.summary, self.checks, self.check_draws)
        return [place(fit) for place in places]

    def drawings(self, report: str) -> str:
        return self.top(f"work/figures/{report}")

    def figures(self, report: str) -> str:
        return self.top("figures" if report == "main" else f"reports/{report}/figures")

    def report(self, report: str, extension: str) -> str:
        return self.top(f"{'report' if report == 'main' else f'reports/{report}'}.{extension}")
