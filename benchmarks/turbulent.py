"""A turbulent pipe on tetrahedra: femflow beside simpleFoam on the same mesh, both with the RNG k-ε model."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.openfoam import ZERO_GRADIENT, Foam, binary_list, fixed
from benchmarks.timing import femflow, print_table
from femflow.correlations.turbulent import petukhov
from femflow.geometry.domain import MeshArrays
from femflow.geometry.gmsh_model import extract, gmsh_model
from femflow.solvers.finite_volume.inlets import EnteringFlow

#: The diameter, the density and the mean velocity are 1.
REYNOLDS, LENGTH, ACROSS = 1e5, 20, 8
#: From here on, simpleFoam's pressure drop stays within about 1 % of its value after 260 iterations.
ITERATIONS = 140
CASE = f"""
geometry = {{ kind = "mesh", file = "pipe.msh", unit = "m" }}
fluid = {{ density = 1, viscosity = {1 / REYNOLDS}, conductivity = 0.01, heat_capacity = 1000 }}
inlet = {{ velocity = 1, temperature = 300 }}
boundary = {{ outlet = {{ type = "outlet" }}, wall = {{ type = "wall" }} }}
physics = {{ turbulence = "rng-k-epsilon" }}
"""


def _mesh(path: Path) -> MeshArrays:
    with gmsh_model() as gmsh:
        gmsh.model.occ.addCylinder(0, 0, 0, LENGTH, 0, 0, 0.5)
        gmsh.model.occ.synchronize()
        for tag, name in enumerate(("wall", "outlet", "inlet"), start=1):
            gmsh.model.addPhysicalGroup(2, [tag], name=name)
        gmsh.model.addPhysicalGroup(3, [1], name="fluid")
        for bound in ("Min", "Max"):
            gmsh.option.setNumber(f"Mesh.MeshSize{bound}", 1 / ACROSS)
        gmsh.model.mesh.generate(3)
        gmsh.write(str(path))
        return extract(gmsh, 3)


def _write_mesh(foam: Foam, mesh: MeshArrays) -> tuple[np.ndarray, np.ndarray]:
    """Returns the cell behind each face of the inlet, and the face's area."""
    cells = mesh.cells[np.argsort(mesh.points[mesh.cells, 0].mean(1))]  # along the flow, as suits its solvers
    mirrored = np.linalg.det(mesh.points[cells[:, 1:]] - mesh.points[cells[:, :1]]) < 0
    cells = np.where(mirrored[:, None], cells[:, [1, 0, 2, 3]], cells)
    outward = cells[:, [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]]].reshape(-1, 3)

    def keys(faces: np.ndarray) -> np.ndarray:
        return np.ravel_multi_index(np.sort(faces).T, [len(mesh.points)] * 3)

    order = np.argsort(keys(outward), kind="stable")
    ranked = keys(outward)[order]
    pairs = np.flatnonzero(ranked[1:] == ranked[:-1])
    pairs = pairs[np.lexsort((order[pairs + 1] // 4, order[pairs] // 4))]
    patches = {name: order[np.searchsorted(ranked, keys(faces))] for name, faces in mesh.boundaries.items()}
    rows = np.concatenate([order[pairs], *patches.values()])
    faces = binary_list(3 * np.arange(len(rows) + 1)) + binary_list(outward[rows].ravel())
    foam.write("constant/polyMesh/points", binary_list(mesh.points), "vectorField", binary=True)
    foam.write("constant/polyMesh/faces", faces, "faceCompactList", binary=True)
    for name, side in (("owner", rows), ("neighbour", order[pairs + 1])):
        foam.write(f"constant/polyMesh/{name}", binary_list(side // 4), "labelList", binary=True)
    starts = len(pairs) + np.cumsum([0, *map(len, patches.values())])
    listed = " ".join(
        f"{name} {{type {'wall' if name == 'wall' else 'patch'}; nFaces {len(part)}; startFace {start};}}"
        for (name, part), start in zip(patches.items(), starts, strict=False)
    )
    foam.write("constant/polyMesh/boundary", f"3 ({listed})".encode(), "polyBoundaryMesh")
    a, b, c = mesh.points[outward[patches["inlet"]].T]
    return patches["inlet"] // 4, np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2


def _write_case(foam: Foam) -> None:
    """Second-order SIMPLEC with OpenFOAM's standard wall functions, and femflow's inlet turbulence."""
    k, epsilon = EnteringFlow(1, 1, 1 / REYNOLDS, 1).eddies(0.0845)
    foam.field(0, "U", (1, 0, 0), {"inlet": fixed((1, 0, 0)), "outlet": ZERO_GRADIENT, "wall": {"type": "noSlip"}})
    foam.field(0, "p", 0, {"inlet": ZERO_GRADIENT, "outlet": fixed(0), "wall": ZERO_GRADIENT})
    for name, time, value, law in (("k", -2, k, "kqR"), ("epsilon", -3, epsilon, "epsilon"), ("nut", -1, 0, "nutk")):
        ends = {"inlet": fixed(value), "outlet": ZERO_GRADIENT}
        if name == "nut":
            ends = {end: {**fixed(0), "type": "calculated"} for end in ends}
        patches = {**ends, "wall": {**fixed(value), "type": f"{law}WallFunction"}}
        content = {"dimensions": f"[0 2 {time} 0 0 0 0]", "internalField": f"uniform {value}", "boundaryField": patches}
        foam.write(f"0/{name}", content, "volScalarField")
    foam.write("constant/transportProperties", {"transportModel": "Newtonian", "nu": 1 / REYNOLDS})
    foam.write(
        "constant/turbulenceProperties",
        {"simulationType": "RAS", "RAS": {"RASModel": "RNGkEpsilon", "turbulence": "on"}},
    )
    defaults = {"ddt": "steadyState", "grad": "Gauss linear", "laplacian": "Gauss linear corrected"}
    defaults |= {"interpolation": "linear", "snGrad": "corrected"}
    schemes = {f"{kind}Schemes": {"default": scheme} for kind, scheme in defaults.items()}
    schemes["gradSchemes"]["grad(U)"] = "cellLimited Gauss linear 1"
    schemes["divSchemes"] = {
        "div(phi,U)": "bounded Gauss linearUpwind grad(U)",
        **dict.fromkeys(["div(phi,k)", "div(phi,epsilon)"], "bounded Gauss upwind"),
        "div((nuEff*dev2(T(grad(U)))))": "Gauss linear",
    }
    foam.write("system/fvSchemes", schemes)
    loose = {"tolerance": 1e-10, "relTol": 0.1}
    solvers = {
        "p": {"solver": "GAMG", "smoother": "GaussSeidel", **loose},
        '"(U|k|epsilon)"': {"solver": "smoothSolver", "smoother": "symGaussSeidel", **loose},
    }
    relaxed = {"equations": {'".*"': 0.9}}
    foam.write("system/fvSolution", {"solvers": solvers, "SIMPLE": {"consistent": "yes"}, "relaxationFactors": relaxed})


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        mesh, foam = _mesh(folder / "pipe.msh"), Foam(folder / "foam")
        (folder / "pipe.toml").write_text(CASE)
        ours = femflow("run", folder / "pipe.toml")
        cells, areas = _write_mesh(foam, mesh)
        _write_case(foam)
        foam.run("simpleFoam", iterations=ITERATIONS)
        peer_drop = foam.read(ITERATIONS, "p")[cells] @ areas / areas.sum()
        tube = ["--set", f'geometry={{kind="tube", diameter=1, length={LENGTH}}}']
        right = json.loads(femflow("run", folder / "pipe.toml", *tube).output)["quantities"]["pressure_drop"]["value"]
    result = json.loads(ours.output)
    runs = [
        ("`femflow run`", ours.cpu, result["solver"]["iterations"], result["quantities"]["pressure_drop"]["value"]),
        ("simpleFoam", foam.cpu, ITERATIONS, peer_drop),
    ]
    rows = [(who, f"{cpu:.1f}", str(count), f"{2 * drop / LENGTH:.4f}") for who, cpu, count, drop in runs]
    print_table([f"On {len(mesh.cells):,} tetrahedra", "CPU, s", "Iterations", "Friction factor"], rows)
    print(
        f"\n- The friction factor includes the entrance. The built-in tube gives {2 * right / LENGTH:.4f}, "
        f"and Petukhov's for developed flow is {petukhov(REYNOLDS):.4f}."
    )
