"""femflow run"""

from femflow.cli.options import CaseFile, Json, Out, Set, load_case, output_folder, save_or_set_aside
from femflow.cli.output import print_json, print_warnings
from femflow.cli.terminal import stdout_reserved
from femflow.files.ownership import require_replaceable
from femflow.parallel import on_root
from femflow.progress import log


def command(case: CaseFile, /, *, changes: Set = (), out: Out = None, json: Json = False) -> None:
    """Solve a case, print its results and write them to a folder."""
    described = load_case(case, changes)
    folder = output_folder(out, case)
    with stdout_reserved():
        from mpi4py import MPI

        from femflow.api import solve
        from femflow.results.store import files_of

        on_root(MPI.COMM_WORLD, lambda: require_replaceable(folder, files_of(described)))
        result = solve(described)
        save_or_set_aside(result.save, folder)
    if json:
        print_json(result.to_dict())
    else:
        from femflow.cli.summary import print_summary

        print_summary(result)
    print_warnings(result.warnings)
    log.info("Results are in %s", folder)
