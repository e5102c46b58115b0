"""Figures as pixels, which every version of Word and every journal's system shows alike."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import typst

from pakake.errors import PakakeError

DOTS_PER_INCH = 300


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
