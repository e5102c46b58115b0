"""Let the fits start, unless cleaning found the data unfit for them."""

from pakake._layout import Layout
from pakake.errors import PakakeError
from pakake.jsonfiles import read_json, write_json


def accept_study(layout: Layout) -> None:
    account = read_json(layout.cleaning("account.json"))
    if account["refusal"]:
        raise PakakeError(account["refusal"])
    write_json(account["study"], layout.cleaning("study.json"))
