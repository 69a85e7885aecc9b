"""From a heated tube's readings to h, Nu and f, beside what theory gives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from uncertainties import nominal_value, std_dev

from femflow.case.rig import Rig, load_rig
from femflow.errors import InputError
from femflow.results.record import Quantity, Station
from femflow.studies.calibration import effective_conductivity, pooled
from femflow.studies.measurement import Measurement, Uncertain, quantity
from femflow.studies.observations import as_table
from femflow.studies.predictions import LAMINAR_LIMIT, laminar_friction, shah, simulation_case
from femflow.studies.readings import Reading, read_runs
from femflow.studies.reduction import ReducedRun, Reduction
from femflow.studies.sensors import odd_sensors
from femflow.studies.solving import Progress, solve_alone

type Numbers = dict[str, Uncertain]

_UNITS = {
    "K": ("inlet_temperature", "outlet_temperature", "bulk_temperature", "wall_temperature"),
    "W": ("heat_flow", "pumping_power"),
    "W/m^2": ("heat_flux",),
    "W/(m^2 K)": ("heat_transfer_coefficient",),
    "W/(m K)": ("effective_conductivity",),
    "kg/s": ("mass_flow",),
    "Pa": ("pressure_drop",),
}
_UNIT_OF = {name: unit for unit, names in _UNITS.items() for name in names}
_POOR_BALANCE = 0.05


def reduce(
    rig: str | Path | Mapping[str, Any] | Rig, readings: Any, *, simulate: bool = False, calibrate: bool = False
) -> Reduction:
    """Reduce a table of readings. `rig` is a rig file, or its content as a dict.

    `simulate` solves each run as well. `calibrate` finds the conductivity with which Shah's correlation, or
    the simulation if there is one, gives the measured coefficients.
    """
    if not isinstance(rig, Rig):
        rig = Rig.from_dict(rig) if isinstance(rig, Mapping) else load_rig(rig)
    source = as_table(readings)
    table = read_runs(rig, source)
    runs, progress = [], Progress(len(table), "runs")
    for reading in table:
        runs.append(_reduce_run(rig, reading, simulate, calibrate))
        progress.advance()
    ratios = [run.quantities["conductivity_ratio"] for run in runs if "conductivity_ratio" in run.quantities]
    if calibrate and not ratios:
        raise InputError(
            f"no run can be calibrated: that takes a heated run with Re below {LAMINAR_LIMIT} and a Newtonian "
            "coolant, or else --simulate"
        )
    warnings = [*source.warnings, *_unstated(rig, table)]
    warnings += [f"run {run.name}: {text}" for run in runs for text in run.warnings]
    return Reduction(
        runs, {"conductivity_ratio": pooled(ratios)} if ratios else {}, warnings, rig.to_dict(), source.path.absolute()
    )


def _reduce_run(rig: Rig, reading: Reading, simulate: bool, calibrate: bool) -> ReducedRun:
    run = Measurement(rig, reading)
    laminar = nominal_value(run.reynolds) < LAMINAR_LIMIT
    classical = laminar and rig.fluid.rheology is None
    local = [_local(run, position, wall, classical) for position, wall in run.sensors]
    heated = [(x, numbers) for (x, _), numbers in zip(run.sensors, local, strict=True) if "nusselt" in numbers]
    overall = _flow(run, laminar) | (_averages(run, heated) if heated else {})
    if calibrate and heated and (classical or (simulate and (laminar or rig.physics.turbulence))):
        measured = [(position, numbers["heat_transfer_coefficient"]) for position, numbers in heated]
        overall["effective_conductivity"] = effective = effective_conductivity(run, measured, simulate)
        overall["conductivity_ratio"] = effective / run.base_conductivity
    stations = [Station(nominal_value(x), _quantities(n)) for (x, _), n in zip(run.sensors, local, strict=True)]
    reduced = ReducedRun(run.name, _quantities(overall), stations, list(_warnings(run, reading, overall, local)))
    if simulate:
        _add_simulation(run, reduced)
    return reduced


def _quantities(numbers: Numbers) -> dict[str, Quantity]:
    return {name: quantity(number, _UNIT_OF.get(name, "")) for name, number in numbers.items()}


def _local(run: Measurement, position: Uncertain, wall: Uncertain, classical: bool) -> Numbers:
    bulk = run.bulk_temperature(position)
    numbers = {"bulk_temperature": bulk, "wall_temperature": wall, "heat_flux": run.heat_flux}
    if nominal_value(run.heat_flux) * nominal_value(wall - bulk) > 0:
        numbers["heat_transfer_coefficient"] = coefficient = run.heat_flux / (wall - bulk)
        numbers["nusselt"] = coefficient * run.diameter / run.fluid("conductivity", bulk)
        if classical:
            numbers["nusselt_shah"] = shah(run.graetz_position(position))
    return numbers


def _flow(run: Measurement, laminar: bool) -> Numbers:
    numbers = {"reynolds": run.reynolds, "prandtl": run.prandtl, "mass_flow": run.mass_flow}
    numbers |= {"heat_flow": run.heat, "heat_flux": run.heat_flux, "inlet_temperature": run.inlet}
    numbers |= {name: run.read[name] for name in ("outlet_temperature", "pressure_drop") if name in run.read}
    if run.carried_heat is not None and nominal_value(run.electric_power or 0):
        numbers["heat_balance"] = run.carried_heat / run.electric_power
    if "pressure_drop" in run.read:
        volume_flow = run.mass_flow / run.fluid("density", run.mean_temperature)
        numbers |= {"pumping_power": run.read["pressure_drop"] * volume_flow, "friction_factor": run.friction_factor}
    if laminar and (run.rig.fluid.rheology is None or run.rig.fluid.rheology.model == "power-law"):
        numbers["friction_factor_laminar"] = laminar_friction(run)
    return numbers


def _averages(run: Measurement, heated: list[tuple[Uncertain, Numbers]]) -> Numbers:
    """The same averages as a solve's, over the sensors."""
    positions, local = [nominal_value(position) for position, _ in heated], [numbers for _, numbers in heated]
    coefficients = [numbers["heat_transfer_coefficient"] for numbers in local]
    overall = 1 / run.length_average(positions, [1 / h for h in coefficients])
    scale = run.diameter / run.conductivity
    averages = {"heat_transfer_coefficient": overall, "nusselt_overall": overall * scale}
    averages["nusselt_mean"] = run.length_average(positions, coefficients) * scale
    if "nusselt_shah" in local[0]:
        theory = [h * n["nusselt_shah"] / n["nusselt"] for h, n in zip(coefficients, local, strict=True)]
        averages["nusselt_mean_shah"] = run.length_average(positions, theory) * scale
    return averages


def _add_simulation(run: Measurement, reduced: ReducedRun) -> None:
    record = solve_alone(simulation_case(run))
    solved = {station.position: station.quantities for station in record.stations}
    pairs = [(station.quantities, solved[station.position]) for station in reduced.stations]
    for measured, simulated in pairs:
        names = [name for name in ("wall_temperature", "heat_transfer_coefficient", "nusselt") if name in simulated]
        measured |= {f"{name}_simulated": simulated[name] for name in names}
    for name in ("pressure_drop", "friction_factor"):
        reduced.quantities[f"{name}_simulated"] = record.quantities[name]
    name = "heat_transfer_coefficient_simulated"
    if heated := [s for s in reduced.stations if {name, "nusselt"} <= s.quantities.keys()]:
        positions, local = [s.position for s in heated], [s.quantities[name] for s in heated]
        scale = nominal_value(run.diameter / run.conductivity)
        value = run.length_average(positions, [h.value * scale for h in local])
        error = run.length_average(positions, [(math.nan if h.error is None else h.error) * scale for h in local])
        reduced.quantities["nusselt_mean_simulated"] = Quantity(value, None if math.isnan(error) else error, "")
    reduced.warnings.extend(f"simulation: {text}" for text in record.warnings if text not in reduced.warnings)


def _sensor_warnings(run: Measurement, reading: Reading, local: list[Numbers]) -> Iterator[str]:
    walls = dict(enumerate(reading.walls, start=1))
    if failed := [f"wall_{n}" for n, wall in walls.items() if math.isnan(wall) and n not in reading.rejected]:
        yield f"there is no reading of {', '.join(failed)}, so the means rest on the other sensors."
    for number, wall in reading.rejected.items():
        yield f"wall_{number} reads {wall - 273.15:.5g} °C, as a broken sensor would, and is left out."
    working = dict(zip((n for n, wall in walls.items() if not math.isnan(wall)), local, strict=True))
    heated = [number for number, numbers in working.items() if "nusselt" in numbers]
    if nominal_value(run.heat) and (cold := [f"wall_{number}" for number in working if number not in heated]):
        yield f"{', '.join(cold)} reads on the wrong side of the bulk temperature, and gives no coefficient."
    differences = [abs(nominal_value(working[n]["wall_temperature"] - working[n]["bulk_temperature"])) for n in heated]
    for index in odd_sensors([run.rig.rig.wall_sensors[number - 1] for number in heated], differences):
        yield (
            f"wall_{heated[index]} is {differences[index]:.3g} K from the bulk temperature, far out of line with its "
            "neighbours. It is used; empty its cell to leave it out."
        )


def _warnings(run: Measurement, reading: Reading, overall: Numbers, local: list[Numbers]) -> Iterator[str]:
    yield from _sensor_warnings(run, reading, local)
    if (reynolds := nominal_value(run.reynolds)) >= LAMINAR_LIMIT:
        yield f"Re is {reynolds:.0f}, above {LAMINAR_LIMIT}, so Shah's correlation and 64/Re are left out."
    balance = overall.get("heat_balance", 1.0)
    if abs(nominal_value(balance) - 1) > max(_POOR_BALANCE, 2 * std_dev(balance)):
        remedy = ' Consider rig.heat = "coolant".' if run.rig.rig.heat == "electric" else ""
        yield f"the coolant carries away {100 * nominal_value(balance):.1f} % of the electric power.{remedy}"
    ends = nominal_value(run.inlet), nominal_value(run.bulk_temperature(run.length))
    yield from run.coolant.check(min(ends), max(ends))
    boiling = run.coolant.saturation_temperature
    if boiling and any(nominal_value(wall) > boiling for _, wall in run.sensors):
        yield f"the wall is above the saturation temperature, {boiling:.1f} K, so the coolant may boil."


def _unstated(rig: Rig, table: list[Reading]) -> Iterator[str]:
    used = {"temperature" if name.endswith("temperature") else name for run in table for name in run.values}
    if exact := sorted(name for name in used if getattr(rig.rig.uncertainty, name) is None):
        yield f"[rig.uncertainty] gives nothing for {', '.join(exact)}, so no error includes a share for that."
