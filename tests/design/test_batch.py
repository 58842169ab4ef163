import numpy as np
import pandas as pd
import pytest

import covercrack as cc
from covercrack.models import outputs


def test_each_row_equals_its_single_answer_across_chunks(monkeypatch):
    monkeypatch.setattr(outputs, "CHUNK", 2)
    members = pd.DataFrame(
        {
            "concrete": ["C30/37", "C50/60", None, "C20/25", None],
            "cover": [35, 20, 95, 55, 30],
            "current_density": [0.4, 300, 5, np.nan, 0],
            "years": [5, 0.01, 20, 3, 50],
        }
    )
    answers = cc.predict(members)
    for (_, member), (_, row) in zip(members.iterrows(), answers.iterrows(), strict=True):
        single = cc.predict(member.dropna().to_dict())
        expected = {key: np.nan if x is None else x for key, x in single.results.items() if key in row}
        assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5, nan_ok=True)
        assert row["verdict"] == single.verdict
    assert "cover outside the trained range" in answers["warnings"][2]
    assert any("row 3" in w and "current_density is blank" in w for w in answers.attrs["warnings"])


def test_the_users_columns_index_and_order_are_kept(model):
    members = pd.DataFrame(
        {"tag": ["007", "=A1"], "cover": [40, 20], "slope": ["steep", "flat"]}, index=[9, 3]
    )
    answers = cc.predict(members, model=model)
    assert answers.iloc[:, :3].set_axis(members.columns, axis=1).equals(members)
    assert answers["slope"].tolist() == pytest.approx([10, 10])


def test_units_in_headers_are_converted(model):
    members = pd.DataFrame(
        {"c [cm]": [3.5], "E (MPa)": [31000], "rate (mm/year)": [0.0116], "age (days)": [730.5]}
    )
    row = cc.predict(members, model=model).iloc[0]
    used = row[["used_cover", "used_elastic_modulus", "used_current_density", "age_years"]]
    assert used.tolist() == pytest.approx([35, 31, 1, 2])


def test_keywords_fill_only_what_a_row_leaves_out(model):
    members = pd.DataFrame({"cover": [40, None], "corrosion_rate": [23.2, None]})
    answers = cc.predict(members, model=model, cover=25, current_density=7)
    assert answers["used_cover"].tolist() == [40, 25]
    assert answers["used_current_density"].tolist() == pytest.approx([2, 7])


def test_a_blank_class_is_not_filled_in_silently(model):
    members = pd.DataFrame({"concrete": ["C30/37", None, "C30/37"], "exposure": ["XC4", "XC4", None]})
    assert cc.predict(members, model=model)["warnings"].tolist() == [
        "",
        "concrete is blank",
        "exposure is blank",
    ]


def test_a_misspelt_column_is_never_ignored(model):
    with pytest.raises(cc.InputError, match="Did you mean 'exposure'"):
        cc.predict(pd.DataFrame({"cover": [30], "exposre": ["XC4"]}), model=model)
    with pytest.warns(UserWarning, match="'strength at 28 days' is not used"):
        cc.predict(pd.DataFrame({"cover": [30], "strength at 28 days": [40]}), model=model)


BAD = pd.DataFrame({"cover": [30, -5, 30, 140], "concrete": ["C30/37", "C30/37", "B25", None]})


def test_every_bad_row_is_named_with_its_cause(model):
    with pytest.raises(cc.InputError, match=r"(?s)row 1.*cover is -5.*row 2.*B25.*row 3.*does not fit"):
        cc.predict(BAD, model=model)


def test_keep_going_answers_the_good_rows(model):
    answers = cc.predict(BAD, model=model, keep_going=True)
    assert answers["years_to_limit"].tolist() == pytest.approx([34 / 11.6, *[np.nan] * 3], nan_ok=True)
    assert [bool(cause) for cause in answers["error"]] == [False, True, True, True]
    with pytest.raises(cc.InputError, match="No row can be answered"):
        cc.predict(BAD[1:], model=model, keep_going=True)


def test_a_term_that_fills_no_blank_draws_a_warning(model):
    members = pd.DataFrame({"rate": [4, 5], "years": [5, None]})
    with pytest.warns(UserWarning, match="The current_density given beside") as said:
        cc.predict(members, current_density=2, years=3, cover=40, model=model)
    assert len(said) == 1


def test_classes_under_an_unknown_header_draw_a_warning(model):
    members = pd.DataFrame({"member": ["C30"], "cover": [35], "grade": ["C50/60"], "zone": ["XS3"]})
    with pytest.warns(UserWarning) as said:
        cc.predict(members, model=model)
    assert [str(warning.message).split("'")[1] for warning in said] == ["grade", "zone"]


def test_rows_whose_default_an_unread_column_could_replace_are_marked(model):
    members = pd.DataFrame({"cover": [30, None], "Peite (mm)": [200, 250], "years": 3})
    with pytest.warns(UserWarning, match=r"'Peite \(mm\)' is not used.*cover takes its default of 30 mm"):
        answers = cc.predict(members, model=model)
    assert ["is not understood" in text for text in answers["warnings"]] == [False, True]
    assert answers.attrs["columns"] == {"cover": "cover", "Peite (mm)": None, "years": "years"}


def test_a_section_is_a_label_or_else_is_never_answered_as_a_prism_unnoticed(model):
    members = pd.DataFrame({"section": ["300x500", "Slab 200", "corner"], "spacing": "T16@150", "cover": 30})
    answers = cc.predict(members, model=model, keep_going=True)
    assert answers["warnings"].tolist() == ["", "answered as a prism", ""]
    assert ["section is corner" in cause for cause in answers["error"]] == [False, False, True]


def test_a_written_table_can_be_edited_and_read_again(model, tmp_path):
    members = pd.DataFrame({"member": ["A"], "cover": [40], "limit_mm": [0.2], "years": [3]})
    first = cc.predict(members, model=model)
    first.assign(cover=25).to_csv(tmp_path / "out.csv", index=False)
    with pytest.warns(UserWarning, match="holds earlier answers"):
        again = cc.predict(tmp_path / "out.csv", model=model)
    assert list(again) == list(first)
    assert again.loc[0, ["used_cover", "limit_mm", "age_years"]].tolist() == [25, 0.2, 3]
