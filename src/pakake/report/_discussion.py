"""The user's own discussion, from Markdown."""

from pathlib import Path

from markdown_it import MarkdownIt
from markupsafe import Markup

from pakake.reading.text_files import decode


def discussion(path: str | None) -> Markup:
    """Any HTML in it stays text, and a picture becomes a link. Its headings become subheadings."""
    if not path:
        return Markup("")
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    tokens = markdown.parse(decode(Path(path), None)[0])
    if (
        tokens[1:]
        and tokens[0].type == "heading_open"
        and tokens[1].content.lower() == "discussion"
    ):
        tokens = tokens[3:]
    headings = [token for token in tokens if token.type in ("heading_open", "heading_close")]
    top = min((token.tag for token in headings), default="")
    for token in headings:
        token.tag = "h3" if token.tag == top else "h4"
    return Markup(markdown.renderer.render(tokens, markdown.options, {}))
