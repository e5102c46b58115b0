"""Fill a template to HTML, with numbered figures and tables that the text can refer to."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from pakake._spelling import printable
from pakake._words.filters import FILTERS
from pakake._words.macros import using_templates
from pakake.errors import PakakeError
from pakake.report._common.glossary import PLACE as TERMS_PLACE
from pakake.report._common.glossary import with_definitions
from pakake.report._formats.markup import data_address
from pakake.resources import ROOT


def template_folders(override: str | None) -> list[Path]:
    """The user's folder first, if there is one."""
    return [Path(override), ROOT / "reports"] if override else [ROOT / "reports"]


def svg_address(svg: bytes) -> str:
    """A data: address that embeds the picture in a page."""
    return data_address("image/svg+xml", svg)


class Numbering:
    """Figure and table numbers. Tables are numbered as they appear, so a page is first drafted."""

    def __init__(self, figures: Sequence[dict[str, Any]]) -> None:
        self._keys: dict[str, list[str]] = {"Figure": [f["key"] for f in figures], "Table": []}
        self.final = False
        self._references = 0

    def table_number(self, key: str) -> int:
        """The number of the table with this key. A new key takes the next one."""
        if key not in self._keys["Table"]:
            self._keys["Table"].append(key)
        return self._keys["Table"].index(key) + 1

    def numbers(self, kind: str, *prefixes: str) -> list[int]:
        """Of each 'Figure' or 'Table' whose key starts with one of the prefixes."""
        keys = enumerate(self._keys[kind], start=1)
        return [n for n, key in keys if any(f"{key}/".startswith(f"{p}/") for p in prefixes)]

    def reference(self, kind: str, *prefixes: str) -> Markup:
        """Links such as 'Figures 10-12 and 15', for all whose keys start with a prefix."""
        numbers = self.numbers(kind, *prefixes)
        if not numbers and self.final:
            raise PakakeError(
                f"The template refers to a {kind.lower()} that is absent: {prefixes}."
            )
        starts = [n for n in numbers if n - 1 not in numbers]
        ends = [n for n in numbers if n + 1 not in numbers]
        link = f'<a href="#{kind.lower()}-{{0}}">{{0}}</a>'.format
        runs = [
            link(a) if a == b else f"{link(a)}–{link(b)}" for a, b in zip(starts, ends, strict=True)
        ]
        words = f"{kind}{'s' if len(numbers) > 1 else ''}&nbsp;{FILTERS['and_list'](runs)}"
        self._references += 1
        targets = " ".join(f"{kind.lower()}-{n}" for n in numbers)
        return Markup(f'<span id="from-{self._references}" data-to="{targets}">{words}</span>')


class _DraftNumbering(Numbering):
    """It also knows which sections of the last draft refer to each figure and table."""

    def __init__(self, figures: Sequence[dict[str, Any]]) -> None:
        super().__init__(figures)
        self._citing: dict[str, dict[str, str]] = {}  # by target: an anchor in each section

    def start_again(self, draft: str) -> None:
        """Note where the draft refers to each figure and table."""
        self._references, self._citing, section = 0, {}, "text"
        pattern = r'<h[23][^>]*>(.*?)</h[23]>|<span id="(from-\d+)" data-to="([^"]*)">'
        for heading, anchor, targets in re.findall(pattern, draft, flags=re.DOTALL):
            section = Markup(heading).striptags() or section
            for target in targets.split():
                self._citing.setdefault(target, {}).setdefault(section, anchor)

    def cited_in(self, target: str) -> dict[str, str]:
        """The anchor of the first reference to it, by the heading of each section that has one."""
        return self._citing.get(target, {})


@cache
def equation(source: str, spoken: str) -> Markup:
    """Typst maths: set as a picture for HTML, which so needs no script, and as text in the PDF."""
    import typst

    page = "#set page(width: auto, height: auto, margin: 3pt, fill: none)\n"
    page += f"#set text(13pt)\n$ {source} $"
    svg = typst.compile(page.encode(), format="svg", ignore_system_fonts=True)
    tag = Markup('<div class="equation" data-typst="{}"><img src="{}" alt="{}"></div>')
    return tag.format(source, svg_address(svg), spoken)


def _sorted_items(html: str) -> Markup:
    """The items of a list, in alphabetical order and each once."""
    items = {" ".join(item.split()) for item in re.findall(r"(?s)<li>.*?(?=<li>|$)", html)}
    return Markup("\n".join(sorted(items, key=str.casefold)))


def fill(
    template: str,
    context: dict[str, Any],
    override: str | None,
    figures: Sequence[dict[str, Any]] = (),
) -> str:
    """Render a template with these variables. `override` is the user's folder of templates."""
    numbering = _DraftNumbering(figures)
    loaders = [jinja2.FileSystemLoader(template_folders(override))]
    # An override can extend the template that it replaces, as "pakake/NAME".
    shipped = jinja2.PrefixLoader({"pakake": jinja2.FileSystemLoader(ROOT / "reports")})
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([*loaders, shipped]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
        extensions=["jinja2.ext.do"],
    )
    environment.filters |= FILTERS | {"sorted_items": _sorted_items}
    environment.globals |= context | {
        "figures": figures,
        "figure": lambda *prefixes: numbering.reference("Figure", *prefixes),
        "has_figure": lambda *prefixes: bool(numbering.numbers("Figure", *prefixes)),
        "figure_numbers": lambda *prefixes: numbering.numbers("Figure", *prefixes),
        "table": lambda *prefixes: numbering.reference("Table", *prefixes),
        "table_number": numbering.table_number,
        "equation": equation,
        "cited_in": numbering.cited_in,
    }
    with using_templates(override):
        page = environment.get_template(template)
        numbering.start_again(page.render(contents=[]))  # that has numbered the tables
        draft = page.render(contents=[])
        numbering.start_again(draft)
        numbering.final = True
        headings = re.findall(r'<h([23]) id="([^"]+)">(.*?)</h\1>', draft, flags=re.DOTALL)
        contents = [
            (int(level), anchor, Markup(text).striptags()) for level, anchor, text in headings
        ]
        html = printable(page.render(contents=contents))
        return with_definitions(html) if TERMS_PLACE in html else html
