"""Every front end gives the same numbers and warnings for the same inputs."""

import contextlib
import io
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest
from fastapi.testclient import TestClient
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import covercrack as cc
from covercrack.cli.main import main
from covercrack.inputs.eurocode import CONCRETE_CLASSES
from covercrack.inputs.exposure import EXPOSURE_CLASSES
from covercrack.inputs.ranges import OUTSIDE_CODES
from covercrack.web.app import create_app


def between(low, high):
    return st.integers(round(100 * low), round(100 * high)).map(lambda hundredths: hundredths / 100)


def one_of(**ways):
    return st.one_of(st.just({}), *(st.fixed_dictionaries({name: way}) for name, way in ways.items()))


MEMBERS = st.tuples(
    st.fixed_dictionaries(
        {"cover": between(10, 80), "years": between(0.01, 60)},
        optional={
            "concrete": st.sampled_from(list(CONCRETE_CLASSES)),
            "exposure": st.sampled_from(list(EXPOSURE_CLASSES)),
            "bar_diameter": between(6, 32),
            "tensile_strength": between(1, 6),
            "porosity": between(0.1, 0.4),
            "initiation_years": between(0, 30),
            "limit": between(0.05, 3),
        },
    ),
    one_of(compressive_strength=between(12, 90), cube_strength=between(15, 105)),
    one_of(current_density=between(0, 3000), corrosion_rate=between(0, 50)),
).map(lambda parts: {name: value for part in parts for name, value in part.items()})
FAST = {"cover": 30, "current_density": 1000, "years": 1}


def printed(*words):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as out:
        assert main([*map(str, words), "--json"]) == 0
    out.seek(0)
    return json.load(out)


def assert_same_row(row, answer, least):
    numbers = {key: np.nan if value is None else value for key, value in answer.results.items() if key in row}
    assert len(numbers) >= least
    assert row[list(numbers)].to_dict() == pytest.approx(numbers, rel=1e-8, nan_ok=True)


def labels(answer):
    return {each.label for each in (*answer.warnings, *answer.notes) if each.label}


@settings(max_examples=20, derandomize=True, deadline=None)
@given(MEMBERS)
@example(FAST)
def test_python_the_command_line_the_api_and_tables_agree(member):
    answer = cc.predict(**member)
    flags = (word for name, value in member.items() for word in (f"--{name.replace('_', '-')}", value))
    assert printed("predict", *flags) == answer.to_dict()
    client = TestClient(create_app(cc.load_model()), base_url="http://127.0.0.1")
    assert client.post("/api/predict", json=member).json() == answer.to_dict()

    row = cc.predict(pd.DataFrame([member])).iloc[0]
    assert_same_row(row, answer, least=38)
    assert (row["verdict"], set(filter(None, row["warnings"].split("; ")))) == (
        answer.verdict,
        labels(answer),
    )
    with TemporaryDirectory() as folder:
        pd.DataFrame([member]).to_csv(Path(folder) / "members.csv", index=False)
        (entry,) = printed("predict", Path(folder) / "members.csv")
    assert entry == answer.to_dict(real_band=False) | {"columns": {name: name for name in member}}


@settings(max_examples=20, derandomize=True, deadline=None)
@given(MEMBERS)
@example(FAST)
def test_the_model_and_a_search_agree_with_predict(member):
    answer = cc.predict(**member)
    ageless = cc.predict(answer.case, limit=answer.limit_mm)
    row = cc.load_model().predict(pd.DataFrame([answer.case.to_dict()]), limit=answer.limit_mm).iloc[0]
    assert_same_row(row, answer, least=15)
    assert set(filter(None, row["warnings"].split("; "))) == labels(ageless)

    design = cc.design.solve("cover", between=(member["cover"], member["cover"] + 1e-9), **member)
    first = design.to_frame().iloc[0]
    holding = {"model": cc.load_model().holding(), **member}
    by_width = cc.design.solve("cover", between=(member["cover"], member["cover"] + 1e-9), **holding)
    assert_same_row(by_width.to_frame().iloc[0], cc.predict(**holding), least=4)
    for part in ("", "_lower", "_upper"):  # a search counts a loose cover as past the limit
        ages = [answer.results[f"age_at_{state}{part}"] for state in ("limit", "spalling")]
        soonest = min((age for age in ages if age is not None), default=np.nan)
        assert first[f"age_at_limit{part}"] == pytest.approx(soonest, rel=1e-8, nan_ok=True)
    assert first["passes"] == (
        answer.width_at_age_mm is not None
        and answer.width_at_age_mm <= answer.limit_mm
        and member["cover"] >= (design.minimum_cover or 0)
    )
    shared = {*OUTSIDE_CODES, "chlorides", "no_corrosion"}
    assert {w.code for w in design.warnings} & shared >= {w.code for w in answer.warnings} & shared


@settings(max_examples=3, derandomize=True, deadline=None, phases=[Phase.explicit, Phase.generate])
@given(MEMBERS)
@example(FAST)
@example({"cover": 70, "years": 3, "concrete": "C20/25", "cube_strength": 40, "exposure": "XS1"})
@example({"cover": 25, "years": 3, "exposure": "XC1", "current_density": 1, "corrosion_rate": 11.6})
def test_studies_of_one_member_agree_with_predict(member):
    """A class would bring its scatter, so what the classes give is fixed at the values that predict used."""
    answer = cc.predict(**member)
    scattered = ("tensile_strength", "elastic_modulus", "fracture_energy") * ("concrete" in member)
    scattered += ("current_density",) * ("exposure" in member)
    study = member | {name: getattr(answer.case, name) for name in scattered}
    names = ("years_to_limit", "onset_penetration_um", "slope", "k_beta")
    indices = cc.uq.sobol(study, initiation_years=[0, 1], outputs=names, samples=16)
    means = pd.Series({name: found.mean for name, found in indices.outputs.items()})
    assert_same_row(means, answer, least=4)

    risk = cc.uq.reliability(study, samples=100)
    assert risk.limit_mm == answer.limit_mm
    codes = {warning.code for warning in answer.warnings}
    for result, shared in ((indices, {"k_beta_extended"}), (risk, set())):
        said, shared = {warning.code for warning in result.warnings}, shared | {"chlorides", "no_corrosion"}
        assert said & shared == codes & shared
        assert ("samples_outside" in said) == (result.outside_share == 1) == bool(answer.outside_range)
