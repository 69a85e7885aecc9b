"""femflow mesh"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from femflow.cli.options import Json, Out, Set, load_case, output_folder
from femflow.cli.output import print_json, print_table, print_warnings
from femflow.cli.terminal import stdout_reserved
from femflow.errors import InputError
from femflow.progress import log

if TYPE_CHECKING:
    from femflow.case import Case

File = Annotated[Path, Parameter(help="A mesh, an OpenFOAM folder, a Gmsh script or a case file.")]


def command(file: File, /, *, changes: Set = (), out: Out = None, json: Json = False) -> None:
    """Show a mesh's groups, size and quality, and a case for it. For a built-in geometry, write its mesh."""
    case = load_case(file, changes) if file.suffix.lower() == ".toml" else None
    parameters = _parameters(file, changes) if case is None and changes else None
    built_in = case is not None and case.geometry.kind != "mesh"
    if out and not built_in:
        raise InputError("--out is for the mesh of a built-in geometry, and nothing is written here; remove it")
    with stdout_reserved():
        from mpi4py import MPI

        import dolfinx  # noqa: F401 (every rank must start PETSc)

        from femflow.case import Solver
        from femflow.parallel import from_root

        def work() -> dict[str, Any]:
            if case is None:
                return _inspect(file, None, Solver().max_unknowns, parameters)
            return _export(case, file, out) if built_in else _check(case)

        found = from_root(MPI.COMM_WORLD, work)
    if json:
        print_json(found)
    else:
        _print(found)
    print_warnings(found["warnings"])
    if built_in:
        log.info("The mesh is in %s", found["file"])


def _parameters(script: Path, changes: Iterable[str]) -> dict[str, float] | None:
    """What `--set` asks of a script that is given without a case."""
    from femflow.case import Mesh
    from femflow.case.overrides import assignments, changed, steps

    asked = assignments(changes)
    if any(steps(key)[:2] != ("geometry", "parameters") for key in asked):
        raise InputError(
            f"--set changes a case, and {script} is not a .toml file; remove it, or set a script's "
            "geometry.parameters.NAME"
        )
    return Mesh.from_dict(changed({"geometry": {"file": script, "unit": "m"}}, asked)["geometry"]).parameters


def _inspect(
    path: Path, unit: str | None, most_cells: int, parameters: dict[str, float] | None = None
) -> dict[str, Any]:
    from femflow.cli.starting_case import starting_case
    from femflow.geometry.imported.reading import about, read_mesh
    from femflow.geometry.imported.survey import survey

    with about(path, str(path)):
        mesh = read_mesh(path, most_cells, parameters=parameters)
    found = survey(mesh) | {"file": str(path), "unit": unit or mesh.remarks.unit}
    return found if unit else found | {"case": starting_case(mesh, path, found, parameters or {})}


def _check(case: Case) -> dict[str, Any]:
    from femflow.case import Mesh
    from femflow.geometry.imported.doubts import doubts
    from femflow.geometry.imported.load import fit, read_case_mesh
    from femflow.geometry.imported.reading import about
    from femflow.geometry.imported.survey import survey

    geometry = case.geometry
    assert isinstance(geometry, Mesh)
    with about(geometry.file, str(geometry.file)):
        mesh = read_case_mesh(case, geometry)
    found: dict[str, Any] = survey(mesh, geometry.unnamed_boundary, geometry.axisymmetric)
    try:
        warnings = doubts(*fit(mesh, case, geometry), case, geometry, halved=False)
    except InputError as error:
        warnings = [f"the case does not fit this mesh: {error}"]
    warnings = list(dict.fromkeys(found["warnings"] + warnings))
    return found | {"file": str(geometry.file), "unit": geometry.unit, "warnings": warnings}


def _export(case: Case, source: Path, out: Path | None) -> dict[str, Any]:
    from femflow.files.ownership import require_replaceable, write_outputs
    from femflow.geometry.imported.export import write_gmsh
    from femflow.solvers.exported_mesh import built_in_domain

    named = out is not None and out.suffix.lower() == ".msh"
    folder = output_folder(out.parent if out and named else out, source)
    name = out.name if out and named else "mesh.msh"
    require_replaceable(folder, [name])
    domain = built_in_domain(case)
    write_outputs(folder, {name: lambda path: write_gmsh(domain, path)})
    return _inspect(folder / name, "m", case.solver.max_unknowns)


def _print(found: dict[str, Any]) -> None:
    box = " × ".join(f"[{low:.6g}, {high:.6g}]" for low, high in found["bounding_box"])
    cells = ", ".join(f"{shape} {count:,}" for shape, count in found["cells"].items())
    rows = [
        ("cells", f"{cells}; {'curved' if found['order'] == 2 else 'straight'}"),
        ("vertices", f"{found['vertices']:,}"),
        ("unknowns", f"{found['unknowns']:,} in laminar flow, as an imported mesh"),
        ("bounding box", f"{box} {found['unit'] or 'in the unit of the file'}"),
    ]
    rows += [("note", note) for note in found["notes"]]
    print_table(
        ", ".join(filter(None, [found["file"], found["file_format"], f"{found['dimension']}D"])), ["", ""], rows
    )
    groups = [
        (g["name"], g["kind"], f"{g['elements']:,}", f"{g['size']:.6g}", g.get("type", "")) for g in found["groups"]
    ]
    typed = "type in the file" if any(row[-1] for row in groups) else ""
    print_table("Groups", ["name", "kind", "elements", "size", typed], groups, "llrrl")
    if parameters := [(name, f"{value:.12g}") for name, value in found["parameters"].items()]:
        print_table("Parameters, which geometry.parameters.NAME sets", ["", ""], parameters, "lr")
    spreads = [(name, *(f"{value:.3g}" for value in spread.values())) for name, spread in found["quality"].items()]
    print_table("Quality", ["", "min", "median", "max"], spreads, "lrrr")
    if "case" in found:
        print("# A case to start from. Save these lines here as case.toml, and run: femflow run case.toml")
        print(found["case"], end="")
