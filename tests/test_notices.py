import copy
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd

import covercrack as cc
from covercrack.notices import WORDINGS, labels


def test_a_tables_warning_knows_its_code_severity_and_rows():
    members = pd.DataFrame({"cover": [30, -1, 61, 62]})
    outside, refused = cc.predict(members, model="reference", keep_going=True).attrs["warnings"]
    assert (outside.code, outside.severity) == ("outside_range", "severe")
    assert outside.rows.tolist() == [False, False, True, True]
    assert outside.startswith("the table, row 2 and 1 more: cover is 61 mm, outside the trained range")
    assert (refused.code, refused.rows.tolist()) == ("not_answered", [False, True, False, False])


def test_an_answer_survives_copying_and_gives_json_plain_sentences():
    answer = cc.predict(cover=95)
    for twin in (copy.deepcopy(answer), pickle.loads(pickle.dumps(answer))):
        assert (twin.warnings, twin.warnings[0].code) == (answer.warnings, "outside_range")
        assert twin.real_concrete.results == answer.real_concrete.results
    assert {type(sentence) for sentence in answer.to_dict()["warnings"]} == {str}


def test_labels_are_joined_for_any_number_of_kinds():
    flags = {str(kind): rows for kind, rows in enumerate(np.random.default_rng(0).random((70, 9)) < 0.2)}
    expected = ["; ".join(kind for kind, rows in flags.items() if rows[row]) for row in range(9)]
    assert labels(flags.items(), 9).tolist() == expected


def test_every_code_that_is_raised_is_worded_and_every_wording_is_used():
    files = (path for path in Path(cc.__file__).parent.rglob("*.py") if path.name != "notices.py")
    source = "".join(path.read_text("utf-8") for path in files)
    raised = set(re.findall(r'notice\(\s*"(\w+)"', source))
    assert raised and raised <= WORDINGS.keys()
    quoted = source.replace(" ", "_")  # a specimen's status, such as "no trend", is its code too
    assert [code for code in WORDINGS if f'"{code}"' not in quoted] == []
