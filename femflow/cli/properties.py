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
    from femflow.case.fluid_state import FluidState
    from femflow.materials.coolant import Coolant
    from femflow.results.record import Quantity

Temperature = Annotated[str | None, Parameter(help='Such as "40 degC"; by default the inlet\'s, or else 25 degC.')]
ShearRate = Annotated[str | None, Parameter(help="For a non-Newtonian viscosity, in 1/s; by default the inlet's 8U/D.")]
Plot = Annotated[Path | None, Parameter(help="Draw the properties, with the other models, to a .png, .svg or .pdf.")]
Against = Annotated[Literal["temperature", "fraction"], Parameter(help="The plot's horizontal axis.")]


def command(
    case: CaseFile,
    /,
    *,
    temperature: Temperature = None,
    shear_rate: ShearRate = None,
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
    T = state.temperature if temperature is None else _option("--temperature", temperature, "K")
    coolant = (state if state.case else replace(state, temperature=T)).coolant  # a case keeps its own phase
    coolant.require(T, "inlet.temperature" if temperature is None else "--temperature")
    rate = _nominal_shear_rate(state) if shear_rate is None else _option("--shear-rate", shear_rate, "1/s")
    warnings = coolant.check(T, T)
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


def _option(flag: str, text: str, unit: str) -> float:
    from femflow.case.units import Unit

    try:
        return Unit(unit, positive=True).parse(text)
    except InputError as error:
        raise InputError(f"{flag} {text}: {error}") from None


def _nominal_shear_rate(state: FluidState) -> float:
    from femflow.case.geometry import Passage

    case = state.case
    if state.coolant.rheology is None or case is None or not isinstance(case.geometry, Passage):
        return 1.0
    from femflow.geometry.outline import PassageOutline
    from femflow.physics.conditions import resolve
    from femflow.physics.passage import PassageFlow

    flow = PassageFlow(resolve(case, PassageOutline(case.geometry)))
    return 8 * flow.inflow.velocity / flow.diameter


def _quantities(coolant: Coolant, T: float, shear_rate: float) -> dict[str, Quantity]:
    from femflow.results.record import Quantity

    fluid = coolant.properties(T)._replace(viscosity=float(coolant.apparent_viscosity(T, shear_rate)))
    law = coolant.rheology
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
