import numpy as np
import pytest
from scipy import stats

from covercrack.case import PARAMETERS
from covercrack.errors import InputError
from covercrack.uq.distributions import read_input

COVER = PARAMETERS["cover"]
SHARES = np.array([0.001, 0.2, 0.5, 0.9, 0.999])


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([20, 50], stats.uniform(20, 30)),
        ({"distribution": "uniform", "low": 20, "high": 50}, stats.uniform(20, 30)),
        ({"low": 20, "high": 50, "scale": "log"}, stats.loguniform(20, 50)),
        ({"distribution": "Log-Uniform", "low": 20, "high": 50}, stats.loguniform(20, 50)),
        ({"distribution": "normal", "mean": 40, "cov": 0.1}, stats.norm(40, 4)),
        ({"distribution": "truncated normal", "mean": 40, "sd": 4, "low": 40}, stats.halfnorm(40, 4)),
    ],
)
def test_quantiles_are_those_of_scipy_and_survive_a_round_trip(given, expected):
    distribution = read_input(COVER, given)
    assert distribution.quantile(SHARES) == pytest.approx(expected.ppf(SHARES))
    assert distribution.share_below(43) == pytest.approx(expected.cdf(43))
    assert read_input(COVER, distribution.to_dict()) == distribution


def test_a_lognormal_has_the_real_mean_and_scatter_that_it_was_given():
    values = read_input(COVER, {"distribution": "lognormal", "mean": 35, "cov": 0.6}).quantile(
        (np.arange(200_000) + 0.5) / 200_000
    )
    assert (values.mean(), values.std() / values.mean()) == pytest.approx((35, 0.6), rel=1e-3)
    assert stats.skew(np.log(values)) == pytest.approx(0, abs=1e-6)


def test_the_ends_of_the_unit_interval_give_finite_values_within_the_bounds():
    low, high = read_input(COVER, {"distribution": "lognormal", "mean": 35, "sd": 9, "low": 20}).quantile(
        [0, 1]
    )
    assert low == pytest.approx(20)
    assert 35 < high < 300


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("thick", "must be a number"),
        ([50, 20], "low must be below high"),
        ([0.02, 0.05], "If that was in m"),
        ([20, 50, "cubic"], "'linear' or 'log'"),
        ({"low": 20}, "both low and high"),
        ({"mean": 30, "sd": 5}, "no 'distribution'"),
        ({"distribution": "lognorml", "mean": 30, "sd": 5}, "Did you mean 'lognormal'"),
        ({"distribution": "normal", "mean": 30, "std": 5}, "Did you mean 'sd'"),
        ({"distribution": "normal", "mean": 30}, "one of sd and cov"),
        ({"distribution": "normal", "mean": 30, "sd": 3, "cov": 0.1}, "one of sd and cov"),
        ({"distribution": "normal", "mean": 30, "sd": 0}, "above zero"),
        ({"distribution": "normal", "mean": 30, "sd": float("nan")}, "finite"),
        ({"distribution": "lognormal", "mean": 30, "sd": 1e300}, "out of all proportion"),
        ({"distribution": "lognormal", "mean": 30, "cov": 20}, r"for 20 %, give 0\.2"),
        ({"distribution": "truncated", "mean": 30, "sd": 5}, "Give low, high or both"),
    ],
)
def test_a_bad_distribution_is_refused_with_its_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        read_input(COVER, given)


@pytest.mark.parametrize("given", [[0, 5, "log"], {"distribution": "lognormal", "mean": 0, "sd": 1}])
def test_a_logarithm_needs_values_above_zero(given):
    with pytest.raises(InputError, match="above zero"):
        read_input(PARAMETERS["current_density"], given)
