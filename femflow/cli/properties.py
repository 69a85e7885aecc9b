"""femflow properties"""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from cyclopts import Parameter

from femflow.cli.options import CaseFile, Json, Set
from femflow.cli.output import print_json, print_table, print_warnings
from femflow.cli.terminal import printable
from femflow.errors import InputError
from femflow.files.ownership import write_output
from femflow.progress import log

if TYPE_CHECKING:
    from femflow.case import Boundary
    from femflow.case.fluid_state import FluidState
    from femflow.materials.coolant import Coolant
    from femflow.results.record import Quantity

Temperature = Annotated[str | None, Parameter(help='Such as "40 degC"; by default the inlet\'s, or else 25 degC.')]
ShearRate = Annotated[str | None, Parameter(help="For a non-Newtonian viscosity, in 1/s; by default the inlet's 8U/D.")]
InletName = Annotated[str | None, Parameter(help="An inlet that brings its own coolant, to show that one.")]
Plot = Annotated[Path | None, Parameter(help="Draw the properties, with the other models, to a .png, .svg or .pdf.")]
Against = Annotated[Literal["temperature", "fraction"], Parameter(help="The plot's horizontal axis.")]


def command(
    case: CaseFile,
    /,
    *,
    temperature: Temperature = None,
    shear_rate: ShearRate = None,
    inlet: InletName = None,
    plot: Plot = None,
    against: Against = "temperature",
    changes: Set = (),
    json: Json = False,
) -> None:
    """Print the coolant's properties, beside its base fluid's and what other models would give."""
    from femflow.case.fluid_state import load_fluid_state
    from femflow.case.overrides import assignments
    from femflow.materials.statement import state_fluid

    state = load_fluid_state(case, assignments(changes))
    given = None if temperature is None else _option("--temperature", temperature, "K")
    state = _at_inlet(state, inlet, given)
    T = given or state.temperature
    coolant = (state if state.case else replace(state, temperature=T)).coolant  # a case keeps its own phase
    coolant.require(T, "inlet.temperature" if temperature is None else "--temperature")
    rate = _nominal_shear_rate(state) if shear_rate is None else _option("--shear-rate", shear_rate, "1/s")
    warnings = coolant.check(T, T)
    if inlet is None:
        warnings += [f"{name} brings another coolant; --inlet {name} shows it." for name in _own_coolants(state)]
    if (saturation := coolant.saturation_temperature) and saturation < T:
        warnings.append(
            f"{T:.5g} K is above the saturation temperature, {saturation:.5g} K: the liquid is superheated."
        )
    if plot:
        _plot(plot, coolant, T, rate, against)
    mixture, base, models = _quantities(coolant, T, rate), _quantities(coolant.base, T, rate), _models(coolant, T)
    fluid = state_fluid(coolant, T, state.pressure)
    if json:
        plain = [{name: asdict(value) for name, value in part.items()} for part in (mixture, base)]
        sources = [{"name": name, "source": source} for name, source in coolant.sources()]
        print_json(
            {"format": 1, "quantities": plain[0], "base_fluid": plain[1], "models": models}
            | {"fluid": fluid, "sources": sources, "warnings": warnings}
        )
    else:
        print(printable(f"Fluid: {fluid['description']}"), end="\n\n")
        _print(coolant, mixture, base, models)
    print_warnings(warnings)


def _own_coolants(state: FluidState) -> dict[str, Boundary]:
    """The inlets that bring their own coolant."""
    return {name: inlet for name, inlet in state.case.conditions().items() if inlet.fluid} if state.case else {}


def _at_inlet(state: FluidState, name: str | None, given: float | None) -> FluidState:
    """The coolant that `--inlet` names, or else the case's, at the temperature at which it enters."""
    from femflow.case.passages import Passage

    case, others = state.case, _own_coolants(state)
    levels = list(case.reference_values.values()) if case else []
    if name is not None:
        inlet = others.get(name) or next(
            (own for key, own in others.items() if key.casefold() == name.casefold()), None
        )
        if inlet is None or inlet.fluid is None:
            remedy = f"choose from: {', '.join(others)}" if others else "remove this option"
            raise InputError(f"--inlet {name}: no inlet of this name brings its own coolant; {remedy}")
        state = replace(state, fluid=inlet.fluid)
        if isinstance(inlet.temperature, float):
            return replace(state, temperature=inlet.temperature)
    elif case is None or not any(map(callable, levels)):
        return state
    elif isinstance(case.geometry, Passage):
        from femflow.geometry.outline import PassageOutline
        from femflow.physics.resolving import resolve

        return replace(state, temperature=resolve(case, PassageOutline(case.geometry)).references[0])
    if given is None:
        raise InputError('the temperature is a formula, whose mean needs the mesh; add, say, --temperature "40 degC"')
    return replace(state, temperature=given)


def _option(flag: str, text: str, unit: str) -> float:
    from femflow.case.units import Unit

    try:
        return Unit(unit, positive=True).parse(text)
    except InputError as error:
        raise InputError(f"{flag} {text}: {error}") from None


def _nominal_shear_rate(state: FluidState) -> float:
    from femflow.case.passages import Passage

    case = state.case
    if state.coolant.rheology is None or case is None or not isinstance(case.geometry, Passage):
        return 1.0
    from femflow.geometry.outline import PassageOutline
    from femflow.physics.passage import PassageFlow
    from femflow.physics.resolving import resolve

    flow = PassageFlow(resolve(case, PassageOutline(case.geometry)))
    return 8 * flow.inflow.velocity / flow.diameter


def _quantities(coolant: Coolant, T: float, shear_rate: float) -> dict[str, Quantity]:
    from femflow.results.record import Quantity

    law = coolant.rheology
    plastic = law.yield_stress / shear_rate if law and law.yield_stress else 0.0
    fluid = coolant.properties(T)._replace(viscosity=float(coolant.apparent_viscosity(T, shear_rate)) + plastic)
    rows = [
        ("temperature", T, "K"),
        ("density", fluid.density, "kg/m^3"),
        ("viscosity", fluid.viscosity, "Pa s"),
        ("conductivity", fluid.conductivity, "W/(m K)"),
        ("heat_capacity", fluid.heat_capacity, "J/(kg K)"),
        ("prandtl", fluid.prandtl, ""),
        ("expansion", coolant.expansion(T) or None, "1/K"),
        ("volume_fraction", coolant.volume_fraction, ""),
        ("mass_fraction", coolant.mass_fraction, ""),
        ("shear_rate", shear_rate if law else None, "1/s"),
        ("yield_stress", law.yield_stress or None if law else None, "Pa"),
        ("electrical_conductivity", coolant.electrical_conductivity or None, "S/m"),
        ("index", law.index if law else None, ""),
        ("consistency", coolant.viscosity(T) if law and law.time_constant is None else None, "Pa s^n"),
        ("saturation_temperature", coolant.saturation_temperature, "K"),
    ]
    return {name: Quantity(value, None, unit) for name, value, unit in rows if value is not None}


def _models(coolant: Coolant, T: float) -> dict[str, dict[str, Any]]:
    from femflow.materials.survey import applicable_models

    return {
        kind: {
            found.name: {
                "ratio": getattr(found.coolant, kind)(T) / getattr(coolant.base, kind)(T),
                "within_range": not found.warnings,
            }
            for found in applicable_models(coolant, kind, T, T)
        }
        for kind in ("conductivity", "viscosity")
    }


def _print(
    coolant: Coolant, mixture: dict[str, Quantity], base: dict[str, Quantity], models: dict[str, dict[str, Any]]
) -> None:
    rows = []
    for name, quantity in mixture.items():
        other = base[name].value if name in base else None
        beside = [f"{other:.6g}", f"{quantity.value / other:.4f}"] if other and other != quantity.value else ["", ""]
        rows.append([name, f"{quantity.value:.6g}", *(beside if coolant.present else []), quantity.unit])
    if coolant.present:
        print_table("Properties", ["", "coolant", "base fluid", "ratio", ""], rows, "lrrr")
    else:
        print_table("Properties", [""] * 3, rows, "lr")
    for kind, found in models.items():
        rows = [
            [name, f"{entry['ratio']:.4f}", "" if entry["within_range"] else "outside its range"]
            for name, entry in sorted(found.items(), key=lambda item: item[1]["ratio"])
        ]
        if rows:
            print_table(f"The {kind} ratio by each model for these particles", [""] * 3, rows, "lr")
    if coolant.sources():
        print_table("Sources", [""] * 2, coolant.sources())


def _plot(path: Path, coolant: Coolant, T: float, shear_rate: float, against: str) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot {path}: name a file that ends in .png, .svg or .pdf")
    if against == "fraction" and not coolant.present:
        raise InputError("--against fraction: the fluid has no particles; add [fluid.particles], or drop this option")
    from femflow.view.export import CHART_DPI, encoded
    from femflow.view.properties import against_fraction, against_temperature

    figure = (against_fraction if against == "fraction" else against_temperature)(coolant, T, shear_rate)
    try:
        write_output(path, encoded(figure, path.suffix[1:].lower(), CHART_DPI))
    except OSError as error:
        raise InputError(f"--plot {path}: cannot write there ({error.strerror}); name another file") from None
    log.info("The plot is in %s", path)
