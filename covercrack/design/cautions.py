"""What a reader must know before trusting an answer."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from covercrack.curve import SWEEP_CURRENTS, Array, k_beta_is_unsettled
from covercrack.design.assessment import Assessment
from covercrack.design.members import Mask, Members
from covercrack.models import domain
from covercrack.models.curves import SIDEWAYS_CHANCE

LIMITS = (
    "The model covers the time after corrosion starts, not chloride ingress or carbonation. Corrosion is "
    "uniform, round one bar in a free prism, with no stirrups, load or creep; a slab tends to delaminate "
    "instead."
)
SCOPE = (
    f"{LIMITS} Intervals are the surrogate's error against the finite-element model, not against a structure."
)
CHLORIDES = (
    "Chlorides pit the bar, whereas the model's corrosion is uniform. A pit can cost much of the bar's "
    "section before a crack shows."
)
CLASS_RATE = (
    "An exposure class gives its mean corrosion rate. Real rates scatter by 60 to 90 % of that, which the "
    "intervals leave out and `covercrack reliability` includes."
)
CLASS_ENERGY = "The fracture energy is the Model Code's; the model's authors used about a quarter less."
K_BETA_UNSETTLED = (
    "Under deep cover, k_beta in the published window depends on the finite-element mesh, which its interval "
    "leaves out. The true value may be much lower: at 40 mm and 500 µA/cm² the model's authors give 0.32. "
    "See docs/paper.md."
)
NO_K_BETA = (
    "There is no k_beta in a window that the curve does not reach the end of at every current from 1 to 500 "
    "µA/cm², and none from a model that was not trained on those currents."
)
OTHER_FACE = (
    "A side or the bottom of the section is nearer to the bar than the top, so the section is likely to "
    "split sideways first. The widths are those of the top, and would then understate the damage."
)
K_BETA_EXTENDED = (
    f"k_beta's power law is fitted up to {SWEEP_CURRENTS[-1]:g} µA/cm², and is extended past that."
)


@dataclass(frozen=True, eq=False)
class Caution:
    """One kind of warning over many members."""

    label: str
    """A few words, for a table's cell."""
    rows: Mask
    explain: Callable[[int], str]
    """The whole sentence, for one member."""

    @classmethod
    def saying(cls, label: str, rows: Mask, sentence: str) -> "Caution":
        """A caution that is worded the same for every member."""
        return cls(label, rows, lambda _: sentence)


def note_rows(members: Members) -> dict[str, Mask]:
    """What the model is not, and which members each sentence concerns."""
    return {
        SCOPE: np.ones(len(members), dtype=bool),
        CLASS_RATE: members.class_rate,
        CLASS_ENERGY: ~members.stated("fracture_energy") & ~members.defaulted("fracture_energy"),
        K_BETA_UNSETTLED: unsettled(members.values),
    }


def notes(members: Members, but: str = "") -> tuple[str, ...]:
    """The sentences of `note_rows` that concern any member."""
    return tuple(note for note, rows in note_rows(members).items() if rows.any() and note != but)


def unsettled(values: Mapping[str, Array]) -> Mask:
    """Which members have a published-window k_beta that depends on how the model is discretised."""
    return k_beta_is_unsettled(values["cover"], values["current_density"])


def input_cautions(found: Assessment) -> Iterator[Caution]:
    """Inputs that the model was not trained on, and chloride classes."""
    members, model = found.members, found.model

    def out_of_range(name: str, row: int) -> str:
        return model.range_warning(name, float(members.values[name][row]))

    for name, rows in found.outside.items():
        yield Caution(f"{name} outside the trained range", rows, partial(out_of_range, name))
    yield Caution.saying("chlorides pit, the model does not", members.chloride, CHLORIDES)


def sideways_caution(found: Assessment) -> Caution:
    """Sections that may split sideways, where the width on top understates the damage."""
    chance, nearer = found.bands.sideways, domain.another_face_is_nearer(found.members.inputs)

    def explain(row: int) -> str:
        return (
            OTHER_FACE
            if nearer[row]
            else (
                f"The section may split sideways or spall (a chance of about {10 * round(10 * chance[row])} "
                "%). The widths are those of the face above the bar, and would then understate the damage."
            )
        )

    return Caution("may split sideways", (chance >= SIDEWAYS_CHANCE) & (found.current > 0), explain)


def cautions(found: Assessment) -> list[Caution]:
    """Every kind of warning that applies to some member."""
    kinds = [*input_cautions(found), sideways_caution(found), *_gaps(found)]
    return [caution for caution in kinds if caution.rows.any()]


def _gaps(found: Assessment) -> Iterator[Caution]:
    """Why a number is missing, or is only a bound."""
    results, corroding = found.results, found.current > 0
    end = f"the simulated {found.model.max_penetration_um:g} µm"
    yield Caution.saying("no corrosion", ~corroding, "The current is zero: no corrosion, and so no crack.")
    yield Caution(
        "age past the simulated curve",
        found.beyond,
        lambda row: (
            f"At {results['age_years'][row]:g} years the penetration is "
            f"{results['penetration_at_age_um'][row]:.0f} µm, past {end}: the width is only a lower bound."
        ),
    )
    yield Caution(
        "limit not reached within the curve",
        corroding & np.isnan(results["years_to_limit"]),
        lambda row: (
            f"The limit of {results['limit_mm'][row]:g} mm is not reached within {end} of penetration: "
            "the time to it is only a lower bound."
        ),
    )
    no_slope = f"The slope's window does not close within {end}, so there is no slope."
    yield Caution.saying("no slope", corroding & np.isnan(results["slope"]), no_slope)
    yield Caution.saying("no k_beta", np.isnan(results["k_beta"] + results["k_beta_service"]), NO_K_BETA)
    extended = (found.current > SWEEP_CURRENTS[-1]) & np.isfinite(results["k_beta"])
    yield Caution.saying("k_beta extended past 500 µA/cm²", extended, K_BETA_EXTENDED)
