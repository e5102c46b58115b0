"""Recognise pakake's files in a results folder that has no record of them.

Format 1 kept no record, and a user may delete work/. A file counts only if it is at one of
pakake's paths and has content that pakake gives it.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from pakake.pipeline._record.files import ANY_CONTENT, ASIDE, Record, content_of

_SIGNS = ("work/bookkeeping.txt", "store/sampler_runs.tsv", "cleaning/account.json")
_PAGE = rb"Made on [\d-]+ with pakake "
_PROVENANCE = rb'"code_sha256": "'
_SIGNATURES = {
    **dict.fromkeys(["report.html", "reports/*.html"], _PAGE),
    **dict.fromkeys(["index.html", "changes.html", "check_data.html"], _PAGE),
    **dict.fromkeys(["figures/provenance.json", "reports/*/figures/provenance.json"], _PROVENANCE),
    "fits/*/*.json": _PROVENANCE,
    "fits/*/*.nc": rb"(?s)\A\x89HDF.*code_sha256",
    "model_data/*/*.json": rb'\A\{"program": "\w+", "data": \{"n_node"',
    "summaries/*/*.csv": rb"\A(\xef\xbb\xbf)?quantity,season,age,bred,",
    "mle/*/*.json": rb'\A\{\s*"maximum": ',
    "mle/*/*.csv": rb"\A(\xef\xbb\xbf)?quantity,season,age,bred,",
    "checks/*/*.json": rb'"high_pareto_k": ',
    "checks/*/*.nc": rb"(?s)\A\x89HDF.*replicate_deviance",
    "histories/*.parquet": rb"(?s)\APAR1.*days_seen.*bred.*segment",
    "cleaning/*.parquet": rb'"data\\*": \\*"(simulated|supplied by the user)',
    "cleaning/ledger.csv": rb"\A(\xef\xbb\xbf)?file,row,action,reason,sheet,value",
    "cleaning/account.json": rb'"effort_source": ',
    "cleaning/study.json": rb'"effort_source": ',
    "cleaning/inputs.json": rb'\A\{(\s*"[^\n]*": "[0-9a-f]{64}",?)+\s*\}',
    "reports/*/comments.csv": rb"\A(\xef\xbb\xbf)?comment,code,count,overridden",
    "work/**/examined.txt": rb"\A([\w-]+/[\w-]+\n)*\Z",
    **dict.fromkeys(["answers.json", "reports/*/answers.json"], rb'"reasons_for_care": '),
    **dict.fromkeys(["report.docx", "reports/*.docx"], rb"Made with pakake\Z"),
    "screen.json": rb'"rival_aic_gain": ',
    "assumptions.csv": rb"\A(\xef\xbb\xbf)?assumption,verdict,claim,",
    "fit_tests.csv": rb"\A(\xef\xbb\xbf)?group,test,statistic,df,p_value,direction,",
    "m_array.csv": rb"\A(\xef\xbb\xbf)?group,season,released,",
    "model_table.csv": rb"\A(\xef\xbb\xbf)?model,parameters,deviance,aicc,delta_aicc,",
    "model_averaged_rates.csv": rb"\A(\xef\xbb\xbf)?quantity,season,age,bred,",
    "rates_by_season.csv": rb"\A(\xef\xbb\xbf)?model,rate,animals,season,",
    "likely_misreads.csv": rb"\A(\xef\xbb\xbf)?animal_id,season,chance_misread,",
    "work/outlook.json": rb'\A\{"main_report":',
    "work/design.json": rb'\A\{"main_report":',
    "reports/design/designs.csv": rb"\A(\xef\xbb\xbf)?design,quantity,sd,power,",
    "reports/outlook/abundance.csv": rb"\A(\xef\xbb\xbf)?quantity,season,mean,",
    "reports/outlook/projections.csv": rb"\A(\xef\xbb\xbf)?quantity,scenario,season,",
    "reports/outlook/contributions.csv": rb"\A(\xef\xbb\xbf)?rate,before,after,",
    "reports/*/scenarios.csv": rb"\A(\xef\xbb\xbf)?quantity,scenario,season,",
    "work/engines/*.json": rb'\A\{"name":"(stanli|cmdstan)"',
}
# Files that pakake writes whenever it writes the one that they are listed under.
_COMPANIONS = {
    "report.html": ["report.pdf"],
    "fits/*/*.json": ["{stem}.nc"],
    "reports/*.html": ["{stem}.pdf", "{stem}/animals.csv", "{stem}/breeding_by_female.csv"],
    "figures/provenance.json": ["index.csv", "figure_[0-9][0-9].svg", "figure_[0-9][0-9].csv"],
}
_COMPANIONS["reports/*/figures/provenance.json"] = _COMPANIONS["figures/provenance.json"]
_LOG = rb"\A(\Z|[\d-]{10} [\d:]{8},\d{3} |s\th:m:s\tmax_rss)"
_EXAMPLE = rb"\A[^\n]*,data\n[^\n]*,simulated\n"


def open_record(results: Path | str, keep: bool = False) -> Record:
    """The folder's record. `keep` saves what had to be recognised, and needs the lock."""
    record = Record(results)
    if not record.written and any((record.results / sign).exists() for sign in _SIGNS):
        (record.add if keep else record.assume)(_recognised(record.results))
    return record


def _recognised(results: Path) -> dict[str, str]:
    contents = {}
    for top in (results / ASIDE, results):
        for folder in (top, *top.glob("studies/*")):
            for path in _files(folder):
                contents[path.relative_to(top).as_posix()] = content_of(path)
    example = [path for path in results.glob("example/**/*.csv") if _has(path, _EXAMPLE)]
    if example:  # the published series beside them have no label
        names = ("pup_census", "covariate", "tag_counts")
        example += [path for name in names for path in results.glob(f"example/*/{name}.csv")]
    contents |= {path.relative_to(results).as_posix(): content_of(path) for path in example}
    loose = [
        path
        for pattern in ("logs/**/*", "studies/*/logs/**/*")
        for path in results.glob(pattern)
        if path.suffix in (".log", ".tsv") and _has(path, _LOG)
    ]
    loose += [
        folder
        for folder in results.glob("work/figures/*")
        if all(
            re.match(r"figure_\d|index.json|summary\.|.snakemake", p.name) for p in folder.glob("*")
        )
    ]
    return contents | {path.relative_to(results).as_posix(): ANY_CONTENT for path in loose}


def _files(folder: Path) -> Iterator[Path]:
    for pattern, signature in _SIGNATURES.items():
        for path in (path for path in folder.glob(pattern) if _has(path, signature)):
            yield path
            for companion in _COMPANIONS.get(pattern, ()):
                beside = path.parent.glob(companion.format(stem=path.stem))
                yield from (p for p in beside if p.suffix != ".pdf" or _has(p, rb"Typst"))


def _has(path: Path, signature: bytes) -> bool:
    try:
        return bool(re.search(signature, path.read_bytes()))
    except OSError:
        return False
