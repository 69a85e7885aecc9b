"""How the time and the memory of a 3D laminar solve grow with its size, and fall with a second rank."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path

from benchmarks.timing import Cost, femflow, print_table

#: A pipe of 1 mm with a bend, in unstructured, curved tetrahedra.
_BEND = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 0.5};
before[] = Extrude {0, 0, 2} {Surface{1};};
bend[] = Extrude {{0, 1, 0}, {1.5, 0, 2}, Pi / 2} {Surface{before[0]};};
after[] = Extrude {5, 0, 0} {Surface{bend[0]};};
Physical Surface("inlet") = {1};
Physical Surface("outlet") = {after[0]};
Physical Surface("wall") = {before[2], bend[2], after[2]};
Physical Volume("fluid") = {before[1], bend[1], after[1]};
"""
#: Water's properties follow the temperature, so flow and heat are solved together.
_CASE = """
geometry = { kind = "mesh", file = "bend.geo", unit = "mm" }
fluid = { base = "water" }
[boundary]
inlet = { type = "inlet", reynolds = 200, profile = "developed", temperature = "20 degC" }
outlet = { type = "outlet" }
wall = { type = "wall", temperature = "40 degC" }
"""
#: Cell sizes in millimetres: for 100,000 unknowns and for 1,000,000.
SMALL, LARGE = 0.136, 0.059


def solve(size: float, ranks: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "bend.geo").write_text(f"{_BEND}Mesh.MeshSizeMax = {size};\n")
        (Path(folder) / "bend.toml").write_text(_CASE)
        return femflow("run", Path(folder) / "bend.toml", ranks=ranks)


def row(cost: Cost) -> list[str]:
    result = json.loads(cost.output)
    drop, heat = (result["quantities"][name]["value"] for name in ("pressure_drop", "heat_flow"))
    sizes = [f"{result['solver']['unknowns']:,}", str(result["solver"]["ranks"])]
    return [*sizes, f"{cost.wall:.0f}", f"{cost.cpu:.0f}", f"{cost.megabytes / 1024:.2f}", f"{drop:.7g}", f"{heat:.7g}"]


def run() -> None:
    """The small case is solved twice, since its first solve may compile the equations."""
    costs = [min((solve(SMALL, ranks) for _ in range(2)), key=lambda cost: cost.wall) for ranks in (1, 2)]
    costs += [solve(LARGE, ranks) for ranks in (1, 2)]
    header = ["unknowns", "ranks", "wall s", "CPU s", "GB, largest rank", "pressure drop, Pa", "heat flow, W"]
    print_table(header, [row(cost) for cost in costs])
    small, small_pair, large, large_pair = (cost.wall for cost in costs)
    print(
        f"\nThe large case takes {large / small:.1f} times as long as the small one. Two ranks are "
        f"{small / small_pair:.2f} times as fast as one on the small case, and {large / large_pair:.2f} on the large."
    )
