"""Which method solves a case, and on which family of meshes. Each is imported when needed, to keep start-up short."""

from __future__ import annotations

import math
from dataclasses import replace

from mpi4py import MPI

from femflow.case import Annulus, Case, Jacket, Passage, Plates, Tube
from femflow.errors import InputError
from femflow.geometry.families.family import MeshFamily, family_of
from femflow.geometry.outline import PassageOutline
from femflow.physics.conditions import Conditions
from femflow.physics.passage import PassageFlow
from femflow.physics.terms import read_case
from femflow.solvers.method import Method
from femflow.solvers.support import SHAPES, SUPPORT, Support

#: Below these numbers, diffusion along the passage matters.
LEAST_PECLET, LEAST_REYNOLDS, LEAST_DIAMETERS = 50.0, 10.0, 5.0
#: Above this Reynolds number of its inlet, the jets in a jacket have no steady laminar state.
_LAMINAR_JACKET = 2300.0


def read(case: Case, comm: MPI.Intracomm) -> Conditions:
    """The one reading of a case on its geometry. Collective."""
    if not isinstance(case.geometry, Passage):
        return read_case(case, family_of(case, comm))
    conditions = read_case(case, PassageOutline(case.geometry))
    outlet = PassageFlow(conditions).expected_outlet() if conditions.iterated else None
    return conditions if outlet is None else replace(conditions, outlet_temperatures={"inlet": outlet})


def cheapest(conditions: Conditions) -> tuple[str, str | None]:
    """The name of the method, and why it was chosen if `solver.method = "auto"` had a choice."""
    case = conditions.case
    if case.physics.turbulence:
        return "full" if case.physics.sst else "rans", None
    if case.solver.method != "auto" or not isinstance(case.geometry, Passage):
        return "full" if case.solver.method == "auto" else case.solver.method, None
    flow = PassageFlow(conditions)
    if _symmetric(flow) or any(feature.key(conditions) for feature in SHAPES):
        return "full", None
    if flow.inlet.developed and not conditions.thermal and not SUPPORT["developed"].lacks(conditions):
        return "developed", "the flow enters developed and is not heated"
    if lacking := SUPPORT["march"].lacks(conditions):
        return "full", f"a march does not take {lacking[1]} ({lacking[0]})"
    if cause := axial_diffusion(flow):
        return "full", f"diffusion along the passage matters, as {cause}"
    return "march", "the flow does not reverse, and diffusion along the passage is small"


def axial_diffusion(flow: PassageFlow) -> str | None:
    """Why diffusion along the passage cannot be left out, if it cannot."""
    scales = flow.scales
    entering, diameters = flow.inlet.uniform, round(scales.length / scales.diameter, 8)
    if flow.least_peclet < LEAST_PECLET:
        return f"the Péclet number is {flow.least_peclet:.3g}, below {LEAST_PECLET:g}"
    if entering and scales.reynolds < LEAST_REYNOLDS and diameters < 200:
        return f"the Reynolds number is {scales.reynolds:.3g}, below {LEAST_REYNOLDS:g}"
    if entering and diameters < LEAST_DIAMETERS:
        return f"the passage is only {diameters:.2g} diameters long"
    return None


def method_named(name: str, conditions: Conditions, comm: MPI.Intracomm) -> Method:
    """Refuses a case that asks for more than the method supports."""
    _support(name, conditions).require(conditions)
    family = _family(name, conditions, comm)
    if name == "rans":
        from femflow.solvers.finite_volume.method import FiniteVolumes

        _require_forced_flow(conditions)
        return FiniteVolumes(family)
    if name == "full":
        from femflow.solvers.finite_element.method import FiniteElements

        (_require_forced_flow if conditions.case.physics.sst else _require_laminar_jacket)(conditions)
        if conditions.case.physics.sst and isinstance(conditions.case.geometry, Jacket):
            from femflow.solvers.finite_element.jacket import JacketElements

            return JacketElements(family)
        return FiniteElements(family)
    from femflow.solvers.marching.method import Sections

    return Sections(family)


def exported_family(case: Case) -> MeshFamily:
    """The meshes that `femflow mesh` writes, on this rank alone. A passage in 3D is given in its own coordinates."""
    conditions = read(case, MPI.COMM_SELF)
    laminar_3d = isinstance(case.geometry, Passage) and not _symmetric(PassageFlow(conditions))
    name = "rans" if case.physics.k_epsilon else "march" if laminar_3d and not case.physics.sst else "full"
    _support("full" if name == "march" else name, conditions).require_shape(conditions)
    return _family(name, conditions, MPI.COMM_SELF)


def _support(method: str, conditions: Conditions) -> Support:
    if method in SUPPORT:
        return SUPPORT[method]
    method = "sst" if conditions.case.physics.sst else method
    if isinstance(conditions.outline, MeshFamily) or "heater" in conditions.walls:
        return SUPPORT[f"{method}, no axis"]
    return SUPPORT[f"{method}, {'symmetric passage' if _symmetric(PassageFlow(conditions)) else 'passage in 3D'}"]


def _family(method: str, conditions: Conditions, comm: MPI.Intracomm) -> MeshFamily:
    """The meshes for a method."""
    from femflow.geometry.families import straight, swept

    case = conditions.case
    if isinstance(conditions.outline, MeshFamily):
        return conditions.outline
    flow = PassageFlow(conditions)
    if method == "rans":
        from femflow.geometry.families.wall_function import HeaterMeshes, TurbulentPassageMeshes

        if "heater" in case.geometry.boundary_names:
            return HeaterMeshes(case, comm, flow.scales)
        return TurbulentPassageMeshes(case, comm, flow.scales, flow.asymmetry is None)
    if method != "full":
        return swept.SectionMeshes(case, comm, flow.scales, developing=method == "march")
    if _symmetric(flow):
        return straight.StraightMeshes(case, comm, flow.scales, both_walls=flow.asymmetry is not None)
    return swept.SweptMeshes(case, comm, flow.scales, conditions.buoyant)


def _symmetric(flow: PassageFlow) -> bool:
    """Whether a passage's flow is the same all around a tube or an annulus, or all along the depth of plates."""
    return isinstance(flow.shape, Plates) or (isinstance(flow.shape, Tube | Annulus) and flow.asymmetry is None)


def _require_forced_flow(conditions: Conditions) -> None:
    case = conditions.case
    if not conditions.inlets:
        raise InputError(
            f'physics.turbulence = "{case.physics.turbulence}": it is solved for forced flow only; '
            "add an inlet, or remove this key"
        )
    if case.solver.method not in ("auto", "full"):
        raise InputError(f'solver.method = "{case.solver.method}": turbulent flow is solved whole; write "auto"')


def _require_laminar_jacket(conditions: Conditions) -> None:
    if isinstance(shape := conditions.case.geometry, Jacket):
        diameter = shape.port_diameter
        reynolds = conditions.inflow("inlet", math.pi * diameter**2 / 4, diameter, 100 * diameter).reynolds
        if reynolds > _LAMINAR_JACKET:
            raise InputError(
                f"physics.turbulence: the jacket's inlet has a Reynolds number of {reynolds:.3g}, so its flow is "
                'turbulent; write "rng-k-epsilon"'
            )
