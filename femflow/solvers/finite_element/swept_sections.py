"""A solution in 3D, cut into its planes of nodes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from dolfinx import fem

from femflow.arrays import Array
from femflow.geometry.extrusion import planes
from femflow.geometry.families.axial_steps import AxialSteps
from femflow.geometry.lattice import Line
from femflow.geometry.planes import PlaneArrays, point_numbers
from femflow.results.totals import backflow_warning
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.totals import into_fluid
from femflow.solvers.marching.quadrature import Quadrature
from femflow.solvers.marching.section import Section
from femflow.solvers.marching.series import Carried, SectionSeries


def cut(
    problem: FlowProblem, section: Section, arrays: Mapping[str, PlaneArrays], ends: Array, steps: AxialSteps
) -> SectionSeries:
    """The mesh is the section's, swept through cells with these `ends`. Collective; each rank gets all sections."""
    flow, line, positions = section.flow, Line(ends, 2), planes(ends)
    rule = Quadrature(section.quadratic_space, problem.recipe.quadrature_degree)
    order, lifted = point_numbers(rule.space), rule.transfer(section.T.space)

    def nodal(values: Array, name: str = "T") -> Array:
        return arrays[name].gather(values)[:, order]

    def cubic(values: Array) -> Array:
        return lifted(values.swapaxes(0, 1)).swapaxes(0, 1)

    smooth = fem.Function(problem.T.space)
    smooth.interpolate(problem.p.function)
    velocity, pressure = nodal(problem.u.values, "u"), nodal(smooth.x.array)
    flux = np.array(
        [
            rule.sample(a) * rule.sample(b)
            for a, b in zip(nodal(problem.nodal("density")), velocity[..., 0], strict=True)
        ]
    )
    mass_flow, mean = np.array([rule.integral(values) for values in flux]), pressure @ rule.shares / rule.area
    weight = (
        nodal(problem.nodal("buoyant_density"))
        @ rule.shares
        / rule.area
        * (flow.line.axes(positions) @ flow.gravity)[:, 0]
    )
    head = line.integral(weight, positions) - line.integral(weight, positions[-1:])
    on_wall = nodal(np.isin(np.arange(len(problem.T.values)), problem.nodes_on["wall"]).astype(float))[0]
    forces = -np.einsum("pni,n->pi", nodal(into_fluid(problem, "u"), "u"), on_wall)
    forces[0, 0] += (pressure[0] * on_wall) @ rule.shares  # the rim bears a part of the inlet's pressure too
    weights = np.convolve(np.column_stack([0 * ends[1:], np.diff(ends)]).ravel(), [1 / 6, 4 / 6, 1 / 6])[1:]
    forces[:, 1] += weights * (head + mean[-1]) * rule.area * flow.line.curvature

    def carried(name: str) -> Carried:
        own, held = problem.unknowns[name], problem.constraints.of[name]
        through = np.array(
            [rule.integral(a * rule.sample(b)) for a, b in zip(flux, nodal(problem.carried(name)), strict=True)]
        )
        wall = nodal(own.assemble(own.equation) if held else problem.inflow_terms(name, "wall")) @ on_wall
        flows = {side: problem.comm.allreduce(problem.inflow_terms(name, side).sum()) for side in ("inlet", "outlet")}
        flux_in = line.density(wall) / section.perimeter
        return Carried(
            cubic(nodal(own.values)), through / mass_flow, flux_in, flows | {"wall": wall.sum()}, problem.gains(name)
        )

    leaving = rule.integral(np.maximum(flux[-1], 0))
    return SectionSeries(
        section,
        positions,
        np.array([0, weights[:2].sum(), *weights[2:]]),  # the inlet's own values may be singular
        velocity=cubic(velocity),
        pressure=cubic(pressure - mean[:, None]),
        mass_flow=mass_flow,
        carried={name: carried(name) for name in problem.model.carried},
        mean_pressure=mean - mean[-1] - head,
        head=float(head[0]),
        wall_shear=line.density(forces[:, 0]) / section.perimeter,
        wall_force=flow.line.rotate(forces, positions).sum(axis=0),
        unknowns=problem.unknown_count,
        cells=problem.domain.cell_count,
        degree=3,
        coordinate=steps.coordinate,
        corners=steps.ends[1:-1],
        warnings=backflow_warning(
            "outlet", problem.conditions.outlets["outlet"], leaving - mass_flow[-1], leaving, 1e-3
        ),
        released_mass=problem.expansion(),
        integrals=problem.integrals(),
        cell_ends=ends,
    )
