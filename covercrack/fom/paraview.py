"""Fields over time, as XDMF for ParaView."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from covercrack.fom import laws
from covercrack.fom.backend import MPI, dolfinx, fem
from covercrack.fom.solver import Model, State


@contextmanager
def field_writer(model: Model, folder: str) -> Iterator[Callable[[State], None]]:
    """Yield a function that adds a step to `folder`/fields.xdmf. Its time is the penetration in µm."""
    section, transport = model.section, model.transport
    with dolfinx.io.XDMFFile(MPI.COMM_SELF, Path(folder) / "fields.xdmf", "w") as file:
        file.write_mesh(section.mesh)

        def write(state: State) -> None:
            to_concentration = 1 / (transport.liquid * laws.IRON_MOLAR_VOLUME)
            fields = {
                "displacement_mm": state.displacement,
                "damage": state.damage,
                "ferrous_mol_per_m3": transport.ferrous * to_concentration,
                "ferric_mol_per_m3": transport.ferric * to_concentration,
                "oxide_fraction": transport.oxide,
                "hydroxy_oxide_fraction": transport.hydroxy_oxide,
                "rust_saturation": transport.rust / model.case.porosity,
            }
            for name, values in fields.items():
                function = fem.Function(
                    section.vectors if values is state.displacement else section.scalars, name=name
                )
                function.x.array[:] = values
                file.write_function(function, 1e3 * state.penetration)

        yield write
