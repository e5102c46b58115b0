"""Wide tables, ch strings and MARK input."""

import pytest
from support.exports import cleaned, histories, seen

from pakake.errors import PakakeError


def read(folder, text, name="h.csv", study=None, **data):
    (folder / name).write_text(text)
    return cleaned({"data": {"histories": str(folder / name), **data}, "study": study or {}})


def patterns(result):
    rows = histories(result)
    return sorted(rows.groupby("animal_id")["days_seen"].agg(lambda days: "".join(map(str, days))))


def test_a_wide_table_with_a_code_map(tmp_path):
    codes = {"N": {}, "B*": {"status": 3}, "D": {"dead": True}, "1t": {"tags": 1}}
    text = "animal_id,birth_season,X2000,2000/01,2002,2003\nA,1990,n,,B2,1t\nB,2001,0,N,D,NA\n"
    result = read(
        tmp_path, text, occasions={"codes": codes}, constants={"histories": {"mark": "chip"}}
    )
    assert seen(result, "age", "bred", "tags", "mark") == [
        ("A", 2002, 12, 1, None, "chip"),
        ("A", 2003, 13, 0, 1, "chip"),
    ]
    assert result.study.effort == [0, 0, 1, 1]


def test_equal_strings_are_different_animals_of_unknown_age(tmp_path):
    result = read(tmp_path, "ch,freq\n0110,1\n0110,1\n1001,2\n0000,1\n")
    assert patterns(result) == ["1001", "1001", "110", "110"]
    assert (result.study.seasons, result.study.has_ages) == ([1, 2, 3, 4], False)
    assert result.ledger["reason"].tolist() == ["never seen"]


def test_mark_input_with_groups_covariates_comments_and_losses(tmp_path):
    text = (
        "/* A title;\n over lines */\n1101 2 0 3.5; /* one */\r\n0110 1 -1 2.0;\n\n1011 0 1 1.1;\n"
    )
    groups = {"groups": ["M", "F"], "first_season": 1981}
    assert patterns(read(tmp_path, text, "h.inp", {"sex": "F"}, occasions=groups)) == ["1011", "11"]
    assert patterns(read(tmp_path, text, "h.inp", {"sex": "M"}, occasions=groups)) == [
        "110",
        "1101",
        "1101",
    ]
    assert patterns(read(tmp_path, "110 1 0;\n101 0 2;", "h.inp")) == ["101", "101", "110"]


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_dots_are_counted_whatever_the_order_of_the_seasons(tmp_path, order):
    rows = [["2001", "2002", "2003"], list("111"), list("1.0"), list("1.1"), list(".10")]
    text = "\n".join(",".join(row[order]) for row in rows)
    assert read(tmp_path, text).study.not_searched == 2


def test_a_dot_for_everyone_is_a_season_without_effort(tmp_path):
    assert read(tmp_path, "ch\n1.01\n1.10").study.effort == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("h.csv", "ch\n1010\n110", "row 3: the history '110' has 3 occasions.*leading zeros"),
        ("h.csv", "ch\n1010\n1020", "row 3: the code '2' has no meaning"),
        ("h.csv", "ch,freq\n11,9000000", "over the limit"),
        ("h.csv", "2000,2001,2001\n1,0,1", "two columns are headed 2001"),
        ("h.inp", "101 1;\n110 1\n", "row 2: end each history with a semicolon"),
        ("h.inp", "101 3 4;", "could be frequencies or covariates"),
    ],
)
def test_what_is_unclear_stops_the_run(tmp_path, name, text, message):
    with pytest.raises(PakakeError, match=message):
        read(tmp_path, text, name)
