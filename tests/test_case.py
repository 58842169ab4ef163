import pytest

from covercrack.case import PARAMETERS, Case
from covercrack.errors import InputError


def test_inputs_become_floats_and_survive_a_dict():
    case = Case.from_dict({"cover": "40", "bar_diameter": 12})
    assert (case.cover, type(case.bar_diameter), case.rust_modulus) == (40, float, 500)
    assert Case.from_dict(case.to_dict()) == case


@pytest.mark.parametrize("name", PARAMETERS)
def test_every_input_is_held_to_its_limits(name):
    parameter = PARAMETERS[name]
    assert parameter.low <= parameter.default <= parameter.high
    for value in (parameter.low - 1, parameter.high + 1):
        with pytest.raises(InputError, match=f"{name} is .* must be from"):
            Case(**{name: value})


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"cover": float("inf")}, "finite"),
        ({"cover": "deep"}, "a number, not 'deep'"),
        ({"cover": True}, "a number, not True"),
        ({"cover": None}, "a number, not None"),
        ({"cover": 0.03}, "in m, give 30"),
        ({"elastic_modulus": 33_000}, "in MPa, give 33"),
        ({"rust_modulus": 0.5}, "in GPa, give 500"),
        ({"fracture_energy": 0.1}, "in N/mm, give 100"),
        ({"cover": 130}, "section_height of at least 151"),
        ({"section_width": 25}, "section_width of at least 26"),
        ({"covre": 30}, "Did you mean 'cover'"),
    ],
)
def test_bad_input_is_named_with_its_remedy(inputs, message):
    with pytest.raises(InputError, match=message):
        Case.from_dict(inputs)


def test_no_two_inputs_share_a_name():
    names = [name for parameter in PARAMETERS.values() for name in (parameter.name, *parameter.aliases)]
    assert len(names) == len(set(names))
