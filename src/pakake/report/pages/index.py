"""The page that lists every report, and why any was skipped."""

from typing import Any

from pakake.jsonfiles import read_json
from pakake.report._common.brief import verdict
from pakake.report.pages._types import ListedReport
from pakake.report.results import Results


def context(results: Results) -> dict[str, Any]:
    """The variables of the template."""
    reports: list[ListedReport] = []
    for name, settings in results.config.reports:
        own = Results(results.config, name)
        reports.append(
            {
                "title": settings.title,
                "skipped": own.plan.skipped,
                "links": {
                    kind: own.layout.link(own.layout.report(name, kind))
                    for kind in ("html", "pdf", "docx")
                },
                "fits": len(own.plan.fits),
                "unconverged": sum(bool(own.convergence(fit).problems) for fit in own.plan.fits),
                "verdict": [] if own.plan.skipped else verdict(read_json(own.layout.answers(name))),
                "simulated": own.stamp.lower(),
            }
        )
    return {"reports": reports}
