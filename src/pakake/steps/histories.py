"""Write histories under one definition of a breeder."""

import pandas as pd

from pakake._writing import write
from pakake.cleaning.breeders import code_breeders
from pakake.cleaning.schemas import HISTORIES


def write_histories(records: str, statuses: list[str], output: str) -> None:
    """Code breeders by these statuses in the `records` file, and write the histories as Parquet."""
    histories = code_breeders(pd.read_parquet(records), statuses)
    write(output, HISTORIES.validate(histories).to_parquet(index=False))
