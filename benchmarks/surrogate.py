"""The shipped surrogate against SMT and EZyRB on the same runs: accuracy, speed, memory, training time.

    python benchmarks/surrogate.py [uniform] [peers] [speed] [scale] [guided] [--quick]

`uniform` and `peers` take about six CPU-minutes each, and the others two each. Run on a quiet machine.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
from peers import PEERS

import covercrack as cc
from covercrack import curve
from covercrack.datasets import Runs, load_runs
from covercrack.fom import simulate
from covercrack.inputs.sections import SECTIONS
from covercrack.models import Curves, Model, domain
from covercrack.rom import PODGPRegressor, scores
from covercrack.rom.ensembles import Ensembles
from covercrack.rom.validation import find_sweeps
from covercrack.sampling.guided import most_useful

CASE = {"cover": 40, "tensile_strength": 3.9, "current_density": 100}
TESTED = np.array(curve.SWEEP_CURRENTS[1:])
ERRORS = ("Curve, median", "90th percentile", "Years to 0.3 mm", "Onset", "Slope")
MILLION = """
import numpy as np, covercrack as cc
model = cc.load_model()
model.predict(model.space.from_unit(np.random.default_rng(0).random(({}, 7))))
"""


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" + "|--:" * (len(cells) - 1) + "|")


def percent(values: np.ndarray, level: float = 50) -> str:
    return f"{100 * np.nanpercentile(values, level):.1f} %"


def curves_of(runs: Runs) -> Curves:
    return Curves(runs.penetration_um, runs.crack_width_mm)


def error_cells(found: dict[str, np.ndarray]) -> list[str]:
    others = (percent(found[name]) for name in ("years_to_limit", "onset", "slope"))
    return [percent(found["curve"]), percent(found["curve"], 90), *others]


def seconds(call: Callable[[], object], repeats: int = 200) -> float:
    """The median wall-clock time of a call."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def child(*words: str) -> tuple[float, float]:
    """The wall-clock seconds and peak megabytes of a fresh Python, started by a small one."""
    launcher = (
        "import resource as r, subprocess as s, sys, time; t = time.time(); "
        "s.run(sys.argv[1:], stdout=s.DEVNULL, check=True); "
        "print(time.time() - t, r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    )
    wall, megabytes = subprocess.check_output(
        [sys.executable, "-c", launcher, sys.executable, *words]
    ).split()
    return float(wall), float(megabytes)


def k_beta_error(surrogate: object, sweeps: Runs) -> float:
    """The median, over the currents above the natural one. A peer's is read from its six curves."""
    rows = find_sweeps(sweeps)
    inputs = {name: column[rows[:, 0]] for name, column in sweeps.inputs.items()}

    def exponent(curves: Curves) -> np.ndarray:
        slopes = curve.sweep_slopes(curves.penetration_um, curves.crack_width_mm[rows], inputs["cover"])
        return curve.slope_exponent(slopes)

    ours = isinstance(surrogate, Model)
    predicted = surrogate.exponents(inputs).published if ours else exponent(surrogate.curves(sweeps.inputs))
    both = (predicted, exponent(curves_of(sweeps)))
    return float(np.nanmedian(abs(np.subtract(*(curve.k_beta(TESTED, each[:, None]) for each in both)))))


def uniform(quick: bool) -> None:
    """`reference` against single runs. The last row scores a perturbed mesh as a prediction."""
    train, test, sweeps, noise = (
        load_runs(f"reference{part}") for part in ("", "-test", "-sweeps", "-noise")
    )
    fitted = {name: peer(train, 40 if quick else len(train)) for name, peer in PEERS.items()}
    head("", *ERRORS, "k_beta", "Curves with negative widths")
    for name, each in {"covercrack": cc.load_model("reference"), **fitted}.items():
        predicted = each.curves(test.inputs)
        found = scores.errors(predicted, curves_of(test), test.inputs["cover"], 100.0)
        negative = (predicted.crack_width_mm < -curve.ONSET_WIDTH_MM).any(axis=1).mean()
        row(name, *error_cells(found), f"{k_beta_error(each, sweeps):.3f}", f"{100 * negative:.0f} %")
    rows = [list(test.inputs["cover"]).index(cover) for cover in noise.inputs["cover"]]
    same = Curves(test.penetration_um, test.crack_width_mm[rows])
    found = scores.errors(curves_of(noise), same, noise.inputs["cover"], 100.0)
    row("the solver on a perturbed mesh", *error_cells(found), "", "")


def against_peers(quick: bool) -> None:
    """Against the median of each test ensemble: the median error / its 90th percentile, in %."""
    head("Section", "Runs", "Ensembles", "covercrack", *PEERS, "The median's own sampling error")
    for section in list(SECTIONS)[: 1 if quick else None]:
        train, test = (load_runs(f"reference-{section}{part}") for part in ("", "-test"))
        model, count = cc.load_model(f"reference-{section}"), 30 if quick else len(train)
        ensembles = Ensembles.of(test, model.max_penetration_um)
        fitted = [model, *(peer(train, count) for peer in PEERS.values())]
        errors = [
            *(ensembles.curve_errors(each.curves(test.inputs)) for each in fitted),
            ensembles.sampling_errors(),
        ]
        cells = (" / ".join(f"{100 * x:.1f}" for x in np.percentile(own, [50, 90])) for own in errors)
        row(f"`{section}`", count, len(ensembles.rows), *cells)


def speed(quick: bool) -> None:
    model = cc.load_model()
    smt = PEERS["SMT PODI, kriging"](load_runs("reference-prism"), 30 if quick else 10_000)
    point, case = smt.unit(model.columns(CASE)), cc.Case(**CASE)
    band, peer = seconds(lambda: model.bands(CASE)), seconds(lambda: smt.mean_and_variance(point), 30)
    answer, solver = seconds(lambda: cc.predict(**CASE), 2000), seconds(lambda: simulate(case), 3)
    cold = min(child("-m", "covercrack", "predict", "--cover", "40")[0] for _ in range(5))
    bare = min(child("-c", "import numpy")[0] for _ in range(5))
    many = 1000 if quick else 1_000_000
    wall, megabytes = child("-c", MILLION.format(many))
    head("", "Ours", "Peer", "Peer ÷ ours")
    row(
        "A curve with its band",
        f"{1e3 * band:.2f} ms",
        f"SMT's mean and variance, {1e3 * peer:.1f} ms",
        f"{peer / band:.0f}",
    )
    row(
        "A whole answer, with k_beta",
        f"{1e3 * answer:.2f} ms",
        f"one full-order run, {solver:.1f} s",
        f"{solver / answer:,.0f}",
    )
    row("`predict`, cold", f"{cold:.2f} s", f"importing NumPy alone, {bare:.2f} s", f"{bare / cold:.1f}")
    each = wall / many
    row(
        f"{many:,} whole answers",
        f"{wall:.0f} s, {megabytes:.0f} MB",
        "as many full-order runs",
        f"{solver / each:,.0f}",
    )


def scale(quick: bool) -> None:
    """One fit, on synthetic curves drawn from `reference`. `train` makes six, to cross-validate."""
    model = cc.load_model("reference")
    rng, encoding, small = np.random.default_rng(0), model._encoding, 60 if quick else 600
    grid = load_runs("reference").penetration_um
    head("Runs", "One fit, s", "÷ the first", "Method")
    times = []
    for count in (small, 10 * small):
        inputs = model.space.from_unit(rng.random((count, len(model.space.names))))
        x, y = (
            domain.features(model.space, inputs),
            encoding.encode(grid, scores.on_grid(model.draw(inputs, rng), grid)),
        )
        regressor = PODGPRegressor(robust=True)
        times.append(seconds(lambda: regressor.fit(x, y), 1))  # noqa: B023
        points = len(regressor.emulator_.processes[0].points)
        row(
            f"{count:,}",
            f"{times[-1]:.0f}",
            f"{times[-1] / times[0]:.1f}",
            "exact" if points == count else f"{points:,} inducing points",
        )


def guided(quick: bool) -> None:
    """From a first design, add as many runs again: picked by its model from the shipped runs, or the next."""
    from dataclasses import replace

    from covercrack.rom.selection import select
    from covercrack.rom.training import fit_model

    runs, test, first = load_runs("reference"), load_runs("reference-test"), 20 if quick else 100
    model = cc.load_model("reference")
    used, encoding = select(runs), model._encoding
    x, y = (
        domain.features(model.space, used.inputs),
        encoding.encode(used.penetration_um, used.crack_width_mm),
    )
    head(f"{first} runs, plus {first}", *ERRORS)
    found: dict[str, list] = {"Latin hypercube": [], "guided": []}
    for start in range(0, 6 * first, 2 * first):
        rows = np.arange(start, start + first)
        inputs = {name: column[rows] for name, column in used.inputs.items()}
        part = replace(
            used,
            inputs=inputs,
            crack_width_mm=used.crack_width_mm[rows],
            sideways=used.sideways[rows],
            groups=rows,
            **{name: getattr(used, name)[rows] for name in ("failure_mode", "loose_um", "partner")},
            patterns=[None] * first,
        )
        pool = np.setdiff1d(np.arange(len(x)), rows)
        picked = pool[most_useful(fit_model(runs, part, 0, lambda *_: None), x[pool], x[:0], first)]
        for name, added in zip(found, (rows + first, picked), strict=True):
            regressor = PODGPRegressor(robust=True).fit(x[np.r_[rows, added]], y[np.r_[rows, added]])
            predicted = encoding.decode(regressor.predict(domain.features(model.space, test.inputs)))
            found[name].append(scores.errors(predicted, curves_of(test), test.inputs["cover"], 100.0))
    for name, trials in found.items():
        row(name, *error_cells({key: np.concatenate([trial[key] for trial in trials]) for key in trials[0]}))


def main() -> None:
    parts = {"uniform": uniform, "peers": against_peers, "speed": speed, "scale": scale, "guided": guided}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)} [all]")
    parser.add_argument("--quick", action="store_true", help="only check that the script runs")
    args = parser.parse_args()
    for name in args.parts or parts:
        parts[name](args.quick)


if __name__ == "__main__":
    main()
