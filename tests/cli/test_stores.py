"""The ingest and info commands."""

import json
from pathlib import Path

import pytest

from covercrack.cli.main import main
from covercrack.models import load_model, save_model

CURVES = Path(__file__).parents[2] / "examples" / "other_solver.csv"


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(list(map(str, words))), *capsys.readouterr())


def test_ingest_then_info(call):
    status, out, err = call("ingest", "s.zarr", CURVES, "--solver", "COMSOL", "--rust-modulus", "900")
    assert (status, out) == (0, "s.zarr: 2 added, 0 left out as repeats; 2 in all.\n")
    assert "not extended" in err
    again = call("ingest", "s.zarr", CURVES, "--solver", "COMSOL", "--rust-modulus", "900", "--json")
    assert json.loads(again[1])["repeats"] == 2

    facts = json.loads(call("info", "s.zarr", "--json")[1])
    assert (facts["runs"], facts["short_runs"]) == ({"done": 2, "failed": 0, "pending": 0}, 1)
    assert facts["inputs"]["cover"] == {"low": 20, "high": 40, "unit": "mm"}
    text = " ".join(call("info", "s.zarr")[1].split())
    for fact in ("2 done, 0 failed", "external: COMSOL", "cover 20 to 40 mm", "rust_modulus 900 MPa"):
        assert fact in text


def test_info_lists_failures_and_unusual_settings(call):
    text = " ".join(call("info", Path(__file__).parents[1] / "fixtures" / "store-format-1.zip")[1].split())
    assert "failed run 2: No convergence." in text and "steps 10" in text


def test_info_describes_a_model(call):
    save_model(load_model(), "copy.npz")
    assert json.loads(call("info", "copy.npz", "--json")[1])["identity"] == load_model().identity
    assert "µA/cm², log scale" in call("info")[1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["info", "absent"], "no store or model at absent"),
        (["info", "."], "not a store"),
        (["info", CURVES], "other_solver.csv"),
        (["ingest", "s.zarr", "absent.csv"], "Cannot read absent.csv"),
        (["ingest", "s.zarr", CURVES, "--cover", "-1"], "cover is -1 mm"),
    ],
)
def test_bad_input(call, words, message):
    status, out, err = call(*words)
    assert (status, out) == (2, "") and message in err
    assert not Path("s.zarr").exists()
