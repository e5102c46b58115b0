"""Let the fits start, unless cleaning found the data unfit for them."""

from pakake._layout import Layout
from pakake.errors import PakakeError
from pakake.jsonfiles import read_json, write_json


def accept_study(layout: Layout, obstacle: str = "") -> None:
    """`obstacle` is why the run could plan no fit, if it could not."""
    account = read_json(layout.cleaning("account.json"))
    if account["refusal"] or obstacle:
        raise PakakeError(account["refusal"] or obstacle)
    write_json(account["study"], layout.cleaning("study.json"))
