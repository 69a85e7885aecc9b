"""A small case for each shape and method, and for every key of a case a change that tries it."""

from dataclasses import dataclass

from mpi4py import MPI

import drawings

import femflow as ff
from femflow.case import fluid as fluid_tables
from femflow.case.geometry import KINDS
from femflow.case.sweep import Sweep
from femflow.solvers import choice

FLUID = {"density": 1000.0, "viscosity": 1e-3, "conductivity": 0.8, "heat_capacity": 4000.0, "expansion": 2e-4}
SIZE = 0.02
SHAPES = {
    "tube": {"diameter": SIZE, "length": 0.2},
    "plates": {"gap": SIZE / 2, "length": 0.2},
    "annulus": {"inner_diameter": SIZE, "outer_diameter": 2 * SIZE, "length": 0.2},
    "coil": {"diameter": SIZE, "coil_diameter": 0.2, "pitch": 0.03, "turns": 0.3},
    "channel": {"width": SIZE, "height": SIZE, "length": 0.2},
    "heater": {"kind": "channel", "width": SIZE, "height": SIZE, "length": 0.1, "heater_length": 0.04},
    "cavity": {"width": SIZE / 4, "height": SIZE / 4},
    "jacket": {"cylinders": 1},
    "mesh": {"unit": "cm"},
}


@ff.source("momentum")
def drag(s, resistance=300.0):
    return -resistance * s.velocity


@ff.integral(unit="kg")
def mass(s):
    return s.density


@dataclass
class Setup:
    """A small case for one shape and one method, on its coarsest mesh."""

    case: ff.Case
    #: The tables of its heated wall and of its inlet, and a typical speed and heat flux.
    wall: str
    inlet: str
    speed: float
    flux: float


def setup(name, folder):
    shape, method = name.split()
    turbulent = method in ("rans", "boiling", "sst")
    speed, flux = (2.0, 2e4) if turbulent else (0.002, 50.0)
    content = {"geometry": {"kind": shape, **SHAPES[shape]}, "fluid": FLUID, "solver": {"resolution": 1}}
    inlet, heated = {"velocity": speed, "temperature": 300.0}, {"type": "wall", "heat_flux": flux}
    wall = {"cavity": "left", "jacket": "liner", "heater": "heater", "mesh": "floor", "annulus": "inner"}.get(
        shape, "wall"
    )
    content["boundary"] = {wall: heated, "inlet": {"type": "inlet", **inlet}}
    if shape == "cavity":
        content["boundary"] = {wall: heated, "right": {"type": "wall", "temperature": 300.0}}
        content["physics"] = {"gravity": 9.81}
    if shape == "mesh":
        content["geometry"]["file"] = str(drawings.written(folder, drawings.layered(size=0.2)))
        content["boundary"] |= dict.fromkeys(("top", "ends", "face"), drawings.WALL) | {"outlet": drawings.OUTLET}
        content["solid"] = {"solid": {"conductivity": 5.0, "heat_source": 10 * flux}}
    if turbulent:
        content["physics"] = {"turbulence": "k-omega-sst" if method == "sst" else "rng-k-epsilon"}
    else:
        content["solver"]["method"] = method
    if method == "boiling":
        content["fluid"], content["physics"]["boiling"], flux = {"base": "water"}, "rpi", 3e5
        content["boundary"] = {
            wall: heated | {"heat_flux": flux},
            "inlet": {"type": "inlet", **inlet, "temperature": 360.0},
        }
    return Setup(ff.Case.from_dict(content), f"boundary.{wall}", "boundary.inlet", speed, flux)


def all_keys():
    tables = {"fluid": ff.Fluid, "fluid.particles": ff.Particles, "fluid.rheology": fluid_tables.Rheology}
    tables |= {"inlet": ff.Inlet, "wall": ff.Wall, "solid": ff.Solid, "physics.scalars": ff.Scalar, "sweep": Sweep}
    tables |= {"time": ff.Time, "initial": ff.Initial, "porous": ff.Porous}
    tables |= {"physics": ff.Physics, "solver": ff.Solver, "report": ff.Report}
    keys = {f"{place}.{name}" for place, table in tables.items() for name in table.model_fields}
    keys |= {f"geometry.{name}" for shape in KINDS.values() for name in shape.model_fields}
    keys |= {
        f"boundary.{name}" for name in {*ff.Boundary.model_fields} - {*ff.Inlet.model_fields, *ff.Wall.model_fields}
    }
    keys |= {*ff.Case.model_fields, "boundary.temperature"}
    return keys - {*tables, "geometry", "boundary"}


def trials(own, folder):
    """For each key: the changes that it needs beside it, and the change of the key itself."""
    found = (
        _geometry_trials(own, folder)
        | _fluid_trials(own)
        | _condition_trials(own)
        | _setting_trials(own, folder)
        | _time_trials(own)
        | _further_trials(own)
    )
    return {key: trial if isinstance(trial, tuple) else ({}, trial) for key, trial in found.items()}


def _geometry_trials(own, folder):
    shape, found = own.case.geometry, {}
    for name in {name for kind in KINDS.values() for name in kind.model_fields}:
        value = getattr(shape, name, None)
        found[f"geometry.{name}"] = {f"geometry.{name}": 1.04 * value if isinstance(value, float) else 0.01}
    thick = {"geometry.wall_thickness": 0.002, "geometry.wall_conductivity": 5.0}
    wavy = {"geometry.wave_amplitude": 0.001, "geometry.wavelength": 0.1}
    heater = {"geometry.heater_length": 0.04, "boundary.heater": {"type": "wall", "heat_flux": own.flux}}
    finer = str(drawings.written(folder, drawings.layered(size=0.17), "finer.geo"))
    lifted = drawings.written(folder, drawings.layered(size=0.2) + "Translate{0, 1, 0}{Surface{1, 2};}", "lifted.geo")
    unnamed = drawings.written(folder, drawings.layered(size=0.2).replace('Physical Curve("top")', "top()"), "bare.geo")
    sized = drawings.written(folder, "size = 0.2;" + drawings.layered(size="size"), "sized.geo")
    return found | {
        "geometry.kind": {"geometry.kind": "cavity" if shape.kind != "cavity" else "tube"},
        "geometry.wall_thickness": (thick, {"geometry.wall_thickness": 0.003}),
        "geometry.wall_conductivity": (thick, {"geometry.wall_conductivity": 9.0}),
        "geometry.wave_amplitude": (wavy, {"geometry.wave_amplitude": 0.002}),
        "geometry.wavelength": (wavy, {"geometry.wavelength": 0.15}),
        "geometry.axis": {"geometry.axis": "x"},
        "geometry.hand": {"geometry.hand": "left"},
        "geometry.cylinders": {"geometry.cylinders": 2},
        "geometry.heater_length": (heater, {"geometry.heater_length": 0.03}),
        "geometry.heater_width": (heater, {"geometry.heater_width": 0.01}),
        "geometry.heater_start": (heater, {"geometry.heater_start": 0.01}),
        "geometry.file": {"geometry.file": finer},
        "geometry.unit": {"geometry.unit": "inch"},
        "geometry.axisymmetric": ({"geometry.file": str(lifted)}, {"geometry.axisymmetric": True}),
        "geometry.unnamed_boundary": (
            {"geometry.file": str(unnamed), "geometry.unnamed_boundary": "ends", "boundary.top": None},
            {"geometry.unnamed_boundary": "floor"},
        ),
        "geometry.facet_file": {"geometry.facet_file": finer},
        "geometry.parameters": ({"geometry.file": str(sized)}, {"geometry.parameters.size": 0.17}),
    }


def _fluid_trials(own):
    water, gravity = {"fluid": {"base": "water"}}, {"physics.gravity": 2.0 + 100 * own.speed**2, "fluid": FLUID}
    alumina = {"fluid.particles": {"material": "Al2O3", "volume_fraction": 0.02, "diameter": 40e-9}}
    corcione = {"fluid.particles.conductivity_model": "corcione", "fluid.particles.viscosity_model": "corcione"}
    corcione = alumina | corcione | {"fluid.freezing_temperature": 273.0, "fluid.molar_mass": 0.018}
    fibres = alumina | {"fluid.particles.length": 1e-6, "fluid.particles.conductivity_model": "nan"}
    power_law = {"fluid.rheology": {"index": 0.9, "consistency": 1e-3}, "fluid.viscosity": None}
    carreau = {"fluid.rheology": {"model": "carreau", "index": 0.9, "time_constant": 5.0}}
    of_particles = {"material": "CuO", "density": 5000.0, "heat_capacity": 500.0, "conductivity": 5.0}
    of_particles |= {"volume_fraction": 0.03, "mass_fraction": 0.03, "conductivity_model": "bruggeman"}
    of_particles["viscosity_model"] = "einstein"
    of_carreau = {"time_constant": 9.0, "zero_shear_viscosity": 2e-3, "infinite_shear_ratio": 0.5}
    return {
        **{f"fluid.{name}": {f"fluid.{name}": 1.1 * value} for name, value in FLUID.items()},
        **{f"fluid.particles.{name}": (alumina, {f"fluid.particles.{name}": v}) for name, v in of_particles.items()},
        **{f"fluid.rheology.{name}": (carreau, {f"fluid.rheology.{name}": v}) for name, v in of_carreau.items()},
        "fluid.base": (water, {"fluid.base": "ethylene-glycol 30 %"}),
        "fluid.expansion": (gravity, {"fluid.expansion": 3e-4}),
        "fluid.freezing_temperature": (corcione, {"fluid.freezing_temperature": 260.0}),
        "fluid.molar_mass": (corcione, {"fluid.molar_mass": 0.03}),
        "fluid.heat_capacity_rule": (alumina, {"fluid.heat_capacity_rule": "volume"}),
        "fluid.particles.expansion": (gravity | alumina, {"fluid.particles.expansion": 1e-4}),
        "fluid.particles.diameter": (corcione, {"fluid.particles.diameter": 60e-9}),
        "fluid.particles.length": (fibres, {"fluid.particles.length": 2e-7}),
        "fluid.rheology.index": (power_law, {"fluid.rheology.index": 0.8}),
        "fluid.rheology.consistency": (power_law, {"fluid.rheology.consistency": 2e-3}),
        "fluid.rheology.model": (carreau, {"fluid.rheology.model": "power-law"}),
    }


def _condition_trials(own):
    wall, inlet, shape, warm = own.wall, own.inlet, own.case.geometry, own.case.reference_temperature
    along = [0.0, own.speed] if shape.kind == "cavity" else [own.speed / 5, 0.0]
    flows = {"reynolds": 3e4 * own.speed, "velocity": 1.2 * own.speed, "mass_flow": 0.37 * own.speed}
    flows |= {
        "volume_flow": 3.7e-4 * own.speed,
        "pressure": 20 * own.speed + 200 * own.speed**2,
        "temperature": warm + 5,
    }
    exchange = {f"{wall}.heat_transfer_coefficient": own.flux / 10, f"{wall}.ambient_temperature": warm + 10}
    sideways = {f"{wall}.heat_flux": {"formula": f"{own.flux} * (1 + y / {SIZE})"}}
    alumina = {"fluid.particles": {"material": "Al2O3", "volume_fraction": 0.02, "diameter": 40e-9}}
    return {
        **{f"inlet.{name}": {f"{inlet}.{name}": value} for name, value in flows.items()},
        "inlet.profile": {f"{inlet}.profile": "developed"},
        "inlet.turbulence_intensity": {f"{inlet}.turbulence_intensity": 0.15},
        "inlet.viscosity_ratio": {f"{inlet}.viscosity_ratio": 3.0},
        "inlet.reynolds_basis": (alumina, {f"{inlet}.reynolds_basis": "base-fluid"}),
        "wall.heat_flux": {f"{wall}.heat_flux": 1.1 * own.flux},
        "wall.temperature": {f"{wall}.temperature": warm + 2},
        "wall.power": {f"{wall}.power": 1e-3 * own.flux},
        "wall.heat_transfer_coefficient": (exchange, {f"{wall}.heat_transfer_coefficient": own.flux / 5}),
        "wall.ambient_temperature": (exchange, {f"{wall}.ambient_temperature": warm + 12}),
        "wall.perimeter": (sideways if shape.kind in ("tube", "plates") else {}, {f"{wall}.perimeter": "isothermal"}),
        "wall.velocity": {f"{wall}.velocity": along},
        "wall.slip_length": {f"{wall}.slip_length": 1e-3},
        "boundary.type": {wall: {"type": "symmetry"}},
        "boundary.fluid": {f"{inlet}.fluid": {"base": "water"}},
        "boundary.temperature": {"boundary.outlet": {"type": "outlet", "temperature": warm + 30}},
        "solid.conductivity": {"solid.solid.conductivity": 9.0},
        "solid.heat_source": {"solid.solid": {"conductivity": 5.0, "heat_source": 20 * own.flux}},
    }


def _setting_trials(own, folder):
    case, wall = own.case, own.wall.removeprefix("boundary.")
    dye = {"physics.scalars": [{"name": "dye", "diffusivity": 2e-7, "walls": {wall: 1.0}}]}
    if case.geometry.kind == "cavity":
        dye["physics.scalars"][0]["walls"]["right"] = 0.0
    water = {"fluid": {"base": "water"}}
    alumina = {"fluid.particles": {"material": "Al2O3", "volume_fraction": 0.02, "diameter": 40e-9}}
    boiling = {"departure_diameter": 3e-4, "site_density": 1e5, "departure_frequency": 50.0, "latent_heat": 1.5e6}
    faint = {f"{own.wall}.heat_flux": 1e-4 * own.flux} | ({"physics.gravity": 1e5} if case.physics.gravity else {})
    other = "realizable-k-epsilon" if case.physics.turbulence else "rng-k-epsilon"
    free = {"solver.resolution": None, "solver.tolerance": 0.9, "solver.max_unknowns": _third_mesh(case)}
    return {
        "format": {"format": 2},
        "title": {"title": "A new title"},
        "physics.gravity": {"physics.gravity": 2.0},
        "physics.pressure": ({"fluid": {"base": "air"}, "physics.boiling": None}, {"physics.pressure": 2e5}),
        "physics.properties": (water, {"physics.properties": "inlet"}),
        "physics.viscous_heating": (faint, {"physics.viscous_heating": True}),
        "physics.sources": {"physics.sources": [drag]},
        "physics.parameters": ({"physics.sources": [drag]}, {"physics.parameters.resistance": 600.0}),
        "physics.turbulence": {"physics.turbulence": other, **({} if case.physics.turbulence else _fast(own))},
        "physics.boiling": (water, {"physics.boiling": None if case.physics.boiling else "rpi"}),
        **{f"physics.{name}": {f"physics.{name}": value} for name, value in boiling.items()},
        "physics.wall_convection": (alumina, {"physics.wall_convection": "duangthongsuk"}),
        "physics.scalars.name": (dye, {"physics.scalars.0.name": "salt"}),
        "physics.scalars.diffusivity": (dye, {"physics.scalars.0.diffusivity": 3e-7}),
        "physics.scalars.inlet": (dye, {"physics.scalars.0.inlet": 0.3}),
        "physics.scalars.walls": (dye, {f"physics.scalars.0.walls.{wall}": 2.0}),
        "solver.tolerance": (free, {"solver.tolerance": 1e-7}),
        "solver.method": {"solver.method": "full" if case.solver.method == "developed" else "developed"},
        "solver.resolution": {"solver.resolution": 2},
        "solver.max_unknowns": {"solver.max_unknowns": 10},
        "solver.petsc": {"solver.petsc": {"ksp_tpye": "cg"}},
        "solver.refine": {"solver.refine": True, "solver.max_unknowns": _third_mesh(case)},
        "solver.checkpoint": {"solver.checkpoint": str(folder / "state.npz")},
        "report.stations": {"report.stations": [0.05]},
        "report.conductivity_basis": (alumina, {"report.conductivity_basis": "base-fluid"}),
        "report.sensitivities": {"report.sensitivities": [f"{own.wall}.heat_flux"]},
        "report.integrals": {"report.integrals": [mass]},
    }


def _time_trials(own):
    case, end, wall = own.case, 2e-3 / own.speed, own.wall.removeprefix("boundary.")
    run = {"time.end": end, "solver.tolerance": 0.1}
    if case.solid:
        run |= {"solid.solid.density": 2000.0, "solid.solid.heat_capacity": 500.0}
    thick = {"geometry.wall_thickness": 0.002, "geometry.wall_conductivity": 5.0}
    thick |= {"geometry.wall_density": 2000.0, "geometry.wall_heat_capacity": 500.0}
    dye = {"physics.scalars": [{"name": "dye", "diffusivity": 2e-7, "walls": {wall: 1.0}}]}
    changes = {"time.end": 1.5 * end, "time.step": end / 4, "time.average_from": end / 2, "time.save_every": end / 2}
    changes |= {"initial.temperature": case.reference_temperature + 1, "initial.flow": "steady"}
    return {
        **{key: (run, {key: value}) for key, value in changes.items()},
        **{f"solid.{name}": (run, {f"solid.solid.{name}": 900.0}) for name in ("density", "heat_capacity")},
        **{
            f"geometry.wall_{name}": (run | thick, {f"geometry.wall_{name}": 900.0})
            for name in ("density", "heat_capacity")
        },
        "physics.scalars.initial": (run | dye, {"physics.scalars.0.initial": 0.5}),
        "solver.stability": ({"solver.stability": "off"}, {"solver.stability": "on"}),
    }


def _further_trials(own):
    matrix = {"porous": {"porosity": 0.8, "permeability": 1e-5, "conductivity": 3.0}}
    of_matrix = {"porosity": 0.7, "permeability": 2e-5, "conductivity": 5.0, "forchheimer": 2.0}
    storing = matrix | {"time.end": 2e-3 / own.speed, "solver.tolerance": 0.1}
    storing |= {"porous.density": 2000.0, "porous.heat_capacity": 500.0}
    storing |= {"solid.solid.density": 2000.0, "solid.solid.heat_capacity": 500.0} if own.case.solid else {}
    particles = {"material": "Al2O3", "volume_fraction": 0.02, "diameter": 40e-9, "electrical_conductivity": 1.0}
    way = [1.0, 0.0] if own.case.geometry.kind == "tube" else [0.0, 1.0]
    magnetic = {"fluid.particles": particles, "fluid.electrical_conductivity": 100.0, "physics.magnetic_field": way}
    plastic = {"model": "herschel-bulkley", "index": 1.0, "consistency": 1e-3, "yield_stress": 1e-4}
    trials = {f"porous.{name}": (matrix, {f"porous.{name}": value}) for name, value in of_matrix.items()}
    return trials | {
        "porous.regions": (matrix, {"porous.regions": ["solid"]}),
        **{f"porous.{name}": (storing, {f"porous.{name}": 900.0}) for name in ("density", "heat_capacity")},
        "physics.migration": ({"fluid.particles": particles}, {"physics.migration": "buongiorno"}),
        "physics.magnetic_field": (magnetic, {"physics.magnetic_field": [2 * part for part in way]}),
        "fluid.electrical_conductivity": (magnetic, {"fluid.electrical_conductivity": 200.0}),
        "fluid.particles.electrical_conductivity": (magnetic, {"fluid.particles.electrical_conductivity": 1e6}),
        "fluid.rheology.yield_stress": ({"fluid.rheology": plastic}, {"fluid.rheology.yield_stress": 2e-4}),
    }


def _fast(own):
    return {f"{own.inlet}.velocity": 2.0, "solver.method": "auto"} if own.case.geometry.kind != "cavity" else {}


def _third_mesh(case):
    """A limit that lets an error be estimated, and no more."""
    conditions = choice.read(case.updated({"solver.resolution": None}), MPI.COMM_SELF)
    method = choice.method_named(choice.cheapest(conditions)[0], conditions, MPI.COMM_SELF)
    return method.unknowns(method.family.first_level + 2)
