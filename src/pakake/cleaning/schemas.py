"""What must hold for histories before any model sees them."""

import pandera.pandas as pa

from pakake.reading.values import MARKS

HISTORIES = pa.DataFrameSchema(
    {
        "animal_id": pa.Column(),
        "season": pa.Column(int),
        "age": pa.Column("Int64", pa.Check.ge(0), nullable=True),
        "mark": pa.Column(checks=pa.Check.isin(MARKS)),
        "released": pa.Column(bool),
        "days_seen": pa.Column(int, pa.Check.ge(0)),
        "bred": pa.Column("Int64", pa.Check.isin([0, 1]), nullable=True),
        "tags": pa.Column("Int64", pa.Check.isin([0, 1, 2]), nullable=True),
        "segment": pa.Column(int),
        "tagged_season": pa.Column(int, required=False),
        "found_dead": pa.Column(bool, required=False),
        "searched": pa.Column(bool, required=False),
        "site": pa.Column(nullable=True, required=False),
        "site_days": pa.Column(int, pa.Check.ge(0), required=False),
    },
    checks=[
        pa.Check(lambda rows: rows["bred"].notna() == (rows["released"] | (rows["days_seen"] > 0))),
        pa.Check(lambda rows: (rows["mark"] != "tag") | (rows["tags"].fillna(1) > 0)),
    ],
    unique=["animal_id", "segment", "season"],
    strict=True,
)
