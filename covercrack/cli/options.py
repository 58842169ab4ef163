"""Flags that several commands share."""

import argparse
from collections.abc import Collection
from dataclasses import fields

from covercrack.case import MAIN_INPUTS, PARAMETERS
from covercrack.fom.settings import CLOSURES, RESOLUTIONS, Settings


def flag(name: str) -> str:
    """The flag for an input's name."""
    return "--" + name.replace("_", "-")


def add_inputs(parser: argparse.ArgumentParser, skip: Collection[str] = ()) -> None:
    """One flag for each input of the model."""
    main, constants = parser.add_argument_group("inputs"), parser.add_argument_group("physical constants")
    for name, parameter in PARAMETERS.items():
        if name not in skip:
            (main if name in MAIN_INPUTS else constants).add_argument(
                flag(name),
                type=float,
                metavar="X",
                help=f"{parameter.meaning} [{parameter.show(parameter.default)}]",
            )


def given_inputs(args: argparse.Namespace) -> dict[str, float]:
    """The inputs that the user typed."""
    return {name: value for name in PARAMETERS if (value := getattr(args, name, None)) is not None}


def add_settings(parser: argparse.ArgumentParser) -> None:
    """Flags for the full-order solver's settings."""
    add, default = parser.add_argument_group("solver settings").add_argument, Settings()
    add(
        "--max-penetration",
        type=float,
        metavar="UM",
        help=f"loss of radius to run to [{default.max_penetration:g} µm]",
    )
    add(
        "--resolution",
        choices=RESOLUTIONS,
        help="mesh: coarse for trials, fine for the paper's size [default]",
    )
    add("--steps", type=int, metavar="N", help=f"steps to 100 µm [{default.steps}]")
    add(
        "--tolerance",
        type=float,
        metavar="X",
        help=f"relative change in damage that ends a step [{default.tolerance:g}]",
    )
    add("--closure", choices=CLOSURES, help="how the dense rust layer loads the concrete [layer]")
    add("--alpha", type=float, metavar="X", help="outer over inner radius, for --closure cylinder")
    for source, what in (("layer", "the dense rust layer"), ("pore", "rust in the pores")):
        off = f"switch off the pressure of {what}"
        add(
            f"--no-{source}-pressure", dest=f"{source}_pressure", action="store_false", default=None, help=off
        )
    add(
        "--mesh-seed",
        type=int,
        metavar="N",
        help="perturb the mesh, to see how much a result hangs on it [0]",
    )


def given_settings(args: argparse.Namespace) -> Settings | None:
    """The settings that the user typed, over the defaults; None if there were none."""
    given = {
        entry.name: value for entry in fields(Settings) if (value := getattr(args, entry.name)) is not None
    }
    return Settings(**given) if given else None


def add_json(parser: argparse.ArgumentParser) -> None:
    """The `--json` flag."""
    parser.add_argument("--json", action="store_true", help="print JSON instead of a summary")


def add_model(parser: argparse.ArgumentParser) -> None:
    """The `--model` flag."""
    parser.add_argument("--model", metavar="FILE", help="a model from `covercrack train` [the shipped one]")


def add_allow_mixed(parser: argparse.ArgumentParser) -> None:
    """The `--allow-mixed` flag."""
    meaning = "accept runs of different physics or solver settings"
    parser.add_argument("--allow-mixed", action="store_true", help=meaning)
