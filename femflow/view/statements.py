"""What a run in time and a stability check found, as sentences for the terminal and the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from femflow.results.record import Record


def statements(record: Record) -> list[str]:
    """Nothing for a steady flow that needed no check."""
    return [sentence for sentence in (_time(record), _stability(record)) if sentence]


def _time(record: Record) -> str | None:
    if not (time := record.case.get("time")):
        return None
    end, start, frequency = time["end"], time.get("average_from"), record.quantities.get("frequency")
    if start is None:
        numbers = f"the values at the end, t = {end:g} s"
    else:
        numbers = f"means {'over the whole periods ' * bool(frequency)}from t = {start:g} s to {end:g} s"
    repeats = f" The flow repeats itself at {frequency}." if frequency else ""
    return f"Run in time: {record.solver['steps']:,} steps. The numbers are {numbers}.{repeats}"


def _stability(record: Record) -> str | None:
    check, found = record.solver.get("stability"), record.stability
    if not found:
        return f"Stability: {check}." if check else None
    verdict = ("stable" if found["stable"] else "unstable") + (f" ({check})" if check else "")
    motion = f"a frequency of {found['frequency']:.4g} Hz" if found["frequency"] else "does not oscillate"
    rate = f"a growth rate of {found['growth_rate']:.4g} 1/s"
    return f"Stability: {verdict}. The leading disturbance has {rate} and {motion}."
