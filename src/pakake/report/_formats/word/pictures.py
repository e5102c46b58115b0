"""Figures as pixels, which every version of Word and every journal's system shows alike."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import typst

from pakake.errors import PakakeError

DOTS_PER_INCH = 300
OWN_TEXT_WIDTH = 16.4 / 2.54  # inches, between the margins of pakake's own page


def rasterised(pictures: Sequence[tuple[str, bytes]], inches: float | None) -> list[bytes]:
    """Each, given by its kind and content, as a PNG of this width, or else of its own."""
    if not pictures:
        return []
    with tempfile.TemporaryDirectory() as scratch:
        width, pages = f"{inches}in" if inches else "auto", []
        for number, (kind, content) in enumerate(pictures):
            (Path(scratch) / f"{number}.{kind}").write_bytes(content)
            pages.append(f'#page(image("{number}.{kind}", width: {width}))')
        source = Path(scratch) / "pictures.typ"
        setup = "#set page(width: auto, height: auto, margin: 0pt, fill: white)"
        source.write_text("\n".join([setup, *pages]), encoding="utf-8")
        try:
            made = typst.compile(str(source), format="png", ppi=DOTS_PER_INCH)
        except typst.TypstError as error:
            raise PakakeError(f"An image in a template cannot be read. {error}") from None
    return [made] if isinstance(made, bytes) else made


def at_width(
    pictures: Sequence[tuple[str, bytes]], inches: float, ready: Mapping[bytes, bytes]
) -> list[bytes]:
    """As `rasterised`. `ready` has PNGs by their picture's content, and serves if they fit."""
    pixels = {
        content: png
        for content, png in ready.items()
        if abs(int.from_bytes(png[16:20]) - inches * DOTS_PER_INCH) <= 1
    }
    lacking = [picture for picture in pictures if picture[1] not in pixels]
    pixels |= zip((content for _, content in lacking), rasterised(lacking, inches), strict=True)
    return [pixels[content] for _, content in pictures]
