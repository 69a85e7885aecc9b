"""A made-up solution with every property varying, buoyancy and viscous heating.

Its sources come from the strong equations, written out here with the coolant's models evaluated in UFL. So it
also tests the solver's nodal properties against the plain ones.
"""

from mpi4py import MPI

import numpy as np
import pytest
import ufl
from dolfinx import fem

import femflow as ff
from femflow.geometry.domain import distribute
from femflow.geometry.families.cavity import CavityMeshes
from femflow.geometry.frames import Axisymmetric, Frame
from femflow.geometry.slab import slab
from femflow.physics.terms import read_case
from femflow.solvers.algebra import jit
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.rectangles import RectangleNumerics
from femflow.solvers.finite_element.unstructured import UnstructuredNumerics

GRAVITY, DIFFUSIVITY = (-0.7, 0.0), 0.3
WALLS = ("left", "right", "top")


def rise_at(x, y, maths=np):
    return 2 * maths.sin(2 * x + 0.4) * maths.cos(1.5 * y)


def dye_at(x, y, maths=np):
    return maths.exp(0.8 * x) * maths.cos(2.1 * y)


CASE = ff.Case(
    geometry=ff.Cavity(width=1, height=1),
    fluid=ff.Fluid(
        density={"polynomial": [31.7, -0.1]},
        viscosity={"polynomial": [45.3, -0.3, 0.0005]},
        conductivity={"polynomial": [-29.4, 0.1]},
        heat_capacity={"polynomial": [-57.7, 0.2]},
    ),
    boundary={side: ff.Boundary(type="wall", temperature=lambda x, y, z, t: 300 + rise_at(x, y)) for side in WALLS}
    | {"bottom": ff.Boundary(type="symmetry")},
    physics=ff.Physics(viscous_heating=True, gravity=GRAVITY),
)


def exact(position, revolved, reference):
    """u, p, the temperature, a dye, and the three sources. `m` is 1 in cylindrical coordinates."""
    x, y = position
    m, coolant = int(revolved), CASE.coolant
    rise, dye = rise_at(x, y, ufl), dye_at(x, y, ufl)
    rho, cp, k, mu = coolant.properties(300 + rise)
    stream = 0.2 * y ** (1 + m) * (1 - y**2) ** 2 * ufl.sin(np.pi * x) ** 2 * (1 + 0.5 * x)
    u, v = stream.dx(1) / (rho * y**m), -stream.dx(0) / (rho * y**m)
    p = ufl.cos(2 * x) * ufl.cos(1.7 * y)
    xx, yy, xy, hoop = u.dx(0), v.dx(1), (u.dx(1) + v.dx(0)) / 2, m * v / y

    def divergence(a, b):
        return a.dx(0) + b.dx(1) + m * b / y

    def carried(f):
        return rho * (u * f.dx(0) + v * f.dx(1))

    weight = (rho - coolant.density(reference)) * GRAVITY[0]
    force = [
        carried(u) + p.dx(0) - divergence(2 * mu * xx, 2 * mu * xy) - weight,
        carried(v) + p.dx(1) - divergence(2 * mu * xy, 2 * mu * yy) + 2 * mu * hoop / y,
    ]
    friction = 2 * mu * (xx**2 + yy**2 + 2 * xy**2 + hoop**2)
    heat = cp * carried(rise) - divergence(k * rise.dx(0), k * rise.dx(1)) - friction
    made = carried(dye) - DIFFUSIVITY * divergence(rho * dye.dx(0), rho * dye.dx(1))
    return ufl.as_vector([u, v]), p, 300 + rise, dye, ufl.as_vector(force), heat, made / rho


def errors(cells, revolved, cubic):
    """The sources enter as a user's own, so they get their share of the stabilisation from the core."""
    lines, names = np.linspace(0, 1, cells + 1), {side: side for side in CASE.geometry.boundary_names}
    domain = distribute(MPI.COMM_SELF, lambda: slab(lines, lines, names), Axisymmetric if revolved else Frame)
    outline = CavityMeshes(CASE, MPI.COMM_SELF)
    reference = read_case(CASE, outline).reference
    sources = [
        ff.source(equation)(
            lambda s, *_, place=slice(place, place + 1): exact(s.position, revolved, reference)[place][0]
        )
        for place, equation in enumerate(["momentum", "energy", "dye"], 4)
    ]
    dye = ff.Scalar(name="dye", diffusivity=DIFFUSIVITY, walls=dict.fromkeys(WALLS, lambda x, y, z, t: dye_at(x, y)))
    conditions = read_case(CASE.updated({"physics.sources": sources, "physics.scalars": [dye]}), outline)
    problem = FlowProblem(domain, conditions, RectangleNumerics(lines, lines) if cubic else UnstructuredNumerics())
    problem.converge()

    def integral(f):
        return fem.assemble_scalar(jit.form(f * domain.frame(domain.mesh).weight * ufl.dx(domain.mesh, degree=10)))

    found = [unknown.function for unknown in problem.unknowns.values()]
    du, dp, dT, dc = (
        a - b for a, b in zip(found, exact(ufl.SpatialCoordinate(domain.mesh), revolved, reference), strict=False)
    )
    pressure = integral(dp**2) - integral(dp) ** 2 / (np.pi if revolved else 1)
    return np.sqrt(
        [
            integral(ufl.dot(du, du)),
            pressure,
            integral((dT + fem.Constant(domain.mesh, reference)) ** 2),
            integral(dc**2),
        ]
    )


@pytest.mark.parametrize("revolved", [False, True], ids=["planar", "axisymmetric"])
def test_cubic_elements_converge_at_their_design_order(record, revolved):
    velocity, pressure, temperature, dye = np.log2(errors(16, revolved, True) / errors(32, revolved, True))
    record("Axisymmetric" if revolved else "Planar", f"{velocity:.2f}, {pressure:.2f}, {temperature:.2f}")
    assert (velocity, temperature, dye) == pytest.approx((4, 4, 4), abs=0.1)
    assert pressure > 2.85


def test_quadratic_elements_keep_their_order_under_streamline_upwinding():
    velocity, pressure, temperature, dye = np.log2(errors(16, True, False) / errors(32, True, False))
    assert min(velocity, temperature, dye) > 2.9
    assert pressure > 1.9
