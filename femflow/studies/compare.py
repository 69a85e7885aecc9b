"""Is this nanofluid worth it? It is set against its base fluid, under each property model that applies."""

from __future__ import annotations

from itertools import product

from mpi4py import MPI

from femflow.case import Case
from femflow.case.table import Fault
from femflow.errors import ConvergenceError, InputError
from femflow.materials.survey import applicable_models
from femflow.progress import log
from femflow.studies.farm import farm
from femflow.studies.matching import Reference, matched_runs, ratios, solve_reference
from femflow.studies.solving import Progress, gathered, require_case, start_solver
from femflow.studies.verdict import Trial, Verdict

#: A conductivity model and a viscosity model by name. None keeps the case's own.
type Models = tuple[str | None, str | None]

_KINDS = ("conductivity", "viscosity")


def compare(case: Case, *, other_models: bool = True, comm: MPI.Comm | None = None) -> Verdict:
    """The nanofluid over its base fluid at equal Reynolds number, volume flow and pumping power.

    The base fluid runs at the flow that the case states. With `other_models`, the comparison is repeated with
    each conductivity and viscosity model that holds for these particles, and with the extreme pairs of them.
    """
    require_case(case)
    if case.time:
        raise Fault(
            "time",
            'compare matches steady flows; remove [time], or sweep "fluid.particles.volume_fraction" from 0 instead',
        )
    if not case.coolant.present:
        raise Fault("fluid.particles", "there are no particles to compare; add them, with a fraction above 0")
    comm = MPI.COMM_WORLD if comm is None else comm
    bare = case.updated({"sweep": None, "solver.checkpoint": None, "report.sensitivities": None})
    start_solver()
    reference = solve_reference(bare)  # by every rank, which would otherwise only wait
    pairs: list[Models] = [(None, None), *(_other_models(bare, reference) if other_models else ())]
    log.info("Comparing under %d choices of property models", len(pairs))
    progress = Progress(len(pairs), "choices", comm.size)

    def work(place: int) -> Trial | str:
        try:
            return _trial(_with_models(bare, pairs[place]) if place else bare, reference)
        except (InputError, ConvergenceError) as error:
            if place == 0:
                raise
            return f"{' with '.join(filter(None, pairs[place]))} is left out: {error}"
        finally:
            progress.advance()

    outcomes = farm(comm, range(len(pairs)), work)
    own, *others = [outcome for outcome in outcomes if isinstance(outcome, Trial)]
    warnings = [f"base fluid: {text}" for text in reference.record.warnings] + own.warnings
    warnings += [outcome for outcome in outcomes if isinstance(outcome, str)]
    return Verdict(reference.record.quantities, own, others, warnings, case.to_dict())


def _other_models(case: Case, reference: Reference) -> list[Models]:
    """Each model in turn, then the pairs of extremes, between which every other pair's properties lie."""
    inlet = reference.temperature
    case = case.referred_to(inlet)
    outlet = reference.record.outlet_temperature.value
    singles: list[list[str]] = []
    extremes: list[list[str]] = []
    for index, kind in enumerate(_KINDS):
        found = [c for c in applicable_models(case.coolant, kind, *sorted((inlet, outlet))) if not c.warnings]
        found.sort(key=lambda candidate: getattr(candidate.coolant, kind)((inlet + outlet) / 2))
        own = {s.choices[index].model.name for s in case.coolant.present}
        singles.append([c.name for c in found if {c.name} != own])
        extremes.append([c.name for c in found[:1] + found[-1:] if c.name in singles[-1]])
    pairs: list[Models] = [(name, None) for name in singles[0]]
    pairs += [(None, name) for name in singles[1]]
    return pairs + list(dict.fromkeys(product(*extremes)))  # type: ignore[arg-type]


def _with_models(case: Case, models: Models) -> Case:
    chosen = [(kind, name) for kind, name in zip(_KINDS, models, strict=True) if name]
    return case.updated({f"{s.key}.{kind}_model": name for s in case.coolant.present for kind, name in chosen})


def _trial(case: Case, reference: Reference) -> Trial:
    records = dict(matched_runs(case, reference))
    temperature, coolant = reference.temperature, case.referred_to(reference.temperature).coolant
    names = [" + ".join(dict.fromkeys(s.choices[i].model.name for s in coolant.present)) for i in range(2)]
    gains = [getattr(coolant, kind)(temperature) / getattr(coolant.base, kind)(temperature) for kind in _KINDS]
    warnings = gathered([record.warnings for record in records.values()], "runs")
    return Trial(names[0], names[1], gains[0], gains[1], ratios(records, reference), warnings)
