"""What boiling adds to a result: totals, profiles along a passage, warnings and fields."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from femflow.arrays import Array
from femflow.geometry.graph import length
from femflow.physics.boiling import options
from femflow.physics.boiling.partition import critical_heat_flux
from femflow.results.fields import Fields
from femflow.results.measures import Measures
from femflow.solvers.finite_volume.boiling.mixture import QUALITY
from femflow.solvers.finite_volume.boiling.problem import DRY_VOID, BoilingProblem
from femflow.solvers.finite_volume.boiling.profiles import add_profiles
from femflow.solvers.finite_volume.planes import Planes
from femflow.solvers.finite_volume.problem import Problem
from femflow.solvers.finite_volume.totals import as_function

#: The share of Zuber's critical heat flux that earns a warning.
_NEAR_CRITICAL = 0.8
#: Past this mean void the vapour is no longer in small bubbles.
_BUBBLY_VOID = 0.5
#: A part of the heat flow below this share of the whole does not drive refinement.
_MINOR = 0.25


def add_boiling(problem: Problem, measures: Measures, planes: Planes | None) -> None:
    """Add the parts of the heat flow, the vapour and the warnings of a boiling problem."""
    assert isinstance(problem, BoilingProblem)
    graph, mixture, walls, copies = problem.graph, problem.mixture, problem.walls, problem.domain.copies
    for name, entries in walls.entries.items():
        measures.boundaries[name] |= _on_wall(problem, entries)
    found = _on_wall(problem, slice(None)) | {
        "max_void_fraction": graph.largest(mixture.void),
        "vapour_volume": copies * graph.total(mixture.void * graph.volume),
        "saturation_temperature": float(mixture.saturation(problem.case.physics.pressure).temperature),
    }
    measures.quantities |= found
    # Extremes and the boiling front move from node to node, and a trace of vapour has no relative error to speak of.
    measures.singular |= {(None, name) for name in ("max_void_fraction", "boiling_area", "vapour_volume")}
    minor = _MINOR * abs(measures.quantities["heat_flow"])
    measures.singular |= {(None, n) for n, value in found.items() if n.endswith("heat_flow") and abs(value) < minor}
    _saturate_outlet(problem, measures)
    if planes:
        add_profiles(problem, measures, planes)
    elif measures.quantities["outlet_quality"] > 0:  # the mean of inlet and outlet is then no bulk temperature
        for name in ("heat_transfer_coefficient", "nusselt_overall", "nusselt_log_mean", "nusselt"):
            for values in (measures.quantities, *measures.boundaries.values()):
                values.pop(name, None)
    # The liquid's properties are never read at the temperature of a boiling wall.
    low, high = measures.temperature_range or (0.0, 0.0)
    measures.temperature_range = (
        low,
        min(high, max(graph.largest(problem.state.temperature), found["saturation_temperature"])),
    )
    measures.balance["vapour"] = _vapour_imbalance(problem)
    measures.warnings += [*_dry_out(problem), *_bulk_boiling(problem, measures), *_flashing(problem)]
    measures.warnings += options.doubts(problem.case, next(iter(problem.inflows.values())))
    if single := measures.fields:
        measures.fields = lambda: _fields(problem, single)


def _superheat(problem: BoilingProblem) -> Array:
    return problem.wall_heat.temperature - problem.mixture.saturated.temperature[problem.walls.nodes]


def _on_wall(problem: BoilingProblem, entries: slice) -> dict[str, float]:
    """A wall boils where it is heated and above saturation."""
    parts, graph, walls = problem.law.parts, problem.graph, problem.walls
    boiling = (_superheat(problem) > 0) & (problem.wall_heat.flux > 1e-3)
    sums = graph.comm.allreduce(np.array([*parts, boiling])[:, entries] @ walls.area[entries])
    names = [*(f"{name}_heat_flow" for name in parts._fields), "boiling_area"]
    void = {"max_void_fraction": graph.largest(problem.mixture.void[walls.nodes[entries]])}
    return dict(zip(names, problem.domain.copies * sums, strict=True)) | void


def _saturate_outlet(problem: BoilingProblem, measures: Measures) -> None:
    """The mixing-cup temperature stops at saturation, and the rest of the enthalpy is the equilibrium quality."""
    quantities, mixture = measures.quantities, problem.mixture
    outlet = mixture.saturation(problem.case.physics.pressure)
    enthalpy = (
        -sum(measures.boundaries[name]["heat_flow"] for name in problem.patches("outlet")) / quantities["mass_flow"]
    )
    quantities["outlet_temperature"] = min(quantities["outlet_temperature"], outlet.temperature)
    for values in (measures.boundaries[name] for name in problem.patches("outlet")):
        values["bulk_temperature"] = min(values["bulk_temperature"], outlet.temperature)
    measures.outlet_temperatures = {
        name: min(t, outlet.temperature) for name, t in measures.outlet_temperatures.items()
    }
    quantities["outlet_quality"] = float(enthalpy - mixture.boiling_enthalpy(outlet.temperature)) / outlet.latent_heat
    measures.singular.add((None, "outlet_quality"))


def _vapour_imbalance(problem: BoilingProblem) -> float:
    """What is made, less what condenses and leaves, over what is made."""
    graph, state, vapour = problem.graph, problem.state, problem.vapour
    leaving = (state.outflow + vapour.drift_out(state)) * state.unknowns[QUALITY]
    made = graph.total(vapour.from_wall + np.maximum(vapour.from_liquid, 0))
    return abs(graph.total(vapour.from_wall + vapour.from_liquid - leaving)) / made if made else 0.0


def _dry_out(problem: BoilingProblem) -> list[str]:
    graph, mixture, nodes, warnings = problem.graph, problem.mixture, problem.walls.nodes, []
    boiling, flux = _superheat(problem) > 0, problem.wall_heat.flux
    if (void := graph.largest(mixture.void[nodes[boiling & (flux > 1e-3)]])) > DRY_VOID:
        warnings.append(
            f"the void fraction beside a heated wall reaches {void:.2f}: it is near dry-out, where the RPI model ends, "
            "and may be far hotter than is reported"
        )
    critical = critical_heat_flux(mixture.liquid.density, mixture.saturated, problem.law.gravity)[nodes]
    if (share := graph.largest((flux / critical)[boiling])) > _NEAR_CRITICAL:
        warnings.append(
            f"the wall's heat flux reaches {100 * share:.0f} % of Zuber's critical flux for a saturated pool; "
            "subcooling and flow raise that limit, but the RPI model cannot tell when the wall dries out"
        )
    return warnings


def _bulk_boiling(problem: BoilingProblem, measures: Measures) -> list[str]:
    opening, quality = length(problem.vapour.opening), measures.quantities["outlet_quality"]
    void = problem.graph.total(opening * problem.mixture.void) / problem.graph.total(opening)
    if quality <= 0 or void <= _BUBBLY_VOID:
        return []
    return [
        f"the bulk boils: at the outlet the equilibrium quality is {quality:.2g} and the mean void fraction "
        f"{void:.2f}. The flow is no longer bubbly, as the RPI model assumes; heat less, or raise the flow or "
        "physics.pressure"
    ]


def _flashing(problem: BoilingProblem) -> list[str]:
    lowest = -problem.graph.largest(-problem.mixture.saturated.temperature)
    if lowest >= problem.law.coldest:
        return []
    return [
        f"somewhere the pressure is so low that the coolant boils at {lowest:.5g} K, below its inlet temperature: "
        "it would cavitate, which is not modelled; raise physics.pressure"
    ]


def _fields(problem: BoilingProblem, single: Callable[[], Fields]) -> Fields:
    """The fields of a wall are zero off the walls."""
    walls, mixture, parts = problem.walls, problem.mixture, problem.law.parts
    on_walls = {f"{name}_heat_flux": part for name, part in parts._asdict().items()}
    on_walls["wall_superheat"] = np.maximum(_superheat(problem), 0)
    area = np.maximum(walls.at_nodes(walls.area), 1e-300)
    nodal = {"void_fraction": mixture.void, "saturation_temperature": mixture.saturated.temperature}
    nodal["liquid_temperature"] = problem.state.temperature
    nodal |= {name: walls.at_nodes(values * walls.area) / area for name, values in on_walls.items()}
    functions = {name: function for name, function in single().functions.items() if name != QUALITY}
    return Fields(functions | {name: as_function(problem, (problem.graph, values)) for name, values in nodal.items()})
