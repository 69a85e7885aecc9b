"""Whether a file's content shows that femflow wrote it, where no list says so.

femflow 0.1.0 kept no list, and a copy of a folder may lack it. These checks describe the files of that release,
byte for byte where they can: a spreadsheet, an editor or another program writes the same content differently.
"""

import csv
import io
import json
import re
from collections.abc import Callable, Container, Iterator
from pathlib import Path
from typing import Any

from femflow.files.csv_out import csv_text

#: The last line of a .vtu file that femflow writes today. A program that saves the grid again leaves it out.
GRID_MARK = b"<!--Written by femflow-->\n"
#: Each command's JSON document, with keys that it has.
_DOCUMENTS = {
    "result.json": {"converged", "quantities", "stations", "boundaries", "case", "versions"},
    "sweep.json": {"factors", "solved", "resumed", "case", "runs"},
    "reduction.json": {"runs", "calibration", "warnings", "rig"},
    "comparison.json": {"summary", "base", "own", "others", "case"},
    "fit.json": {"response", "rows", "parameters", "r_squared", "anova"},
}
_PROFILE_COLUMNS = {
    *("position", "bulk_temperature", "wall_temperature", "heat_flux", "pressure", "wall_shear"),
    *("heat_transfer_coefficient", "nusselt", "void_fraction", "equilibrium_quality"),
    *("convective_heat_flux", "quenching_heat_flux", "evaporative_heat_flux"),
    *("bulk_volume_fraction", "wall_volume_fraction"),
}
#: How each table that a report exports begins.
_EXPORTED = {
    "results": "quantity,name,value,",
    "correlations": "quantity,correlation,its value,",
    "stations": 'quantity,|"position, m",',
    "boundaries": "quantity,|boundary,",
    "sensitivities": "quantity,by,derivative,",
    "refinement": "mesh,cells,unknowns,",
    "inputs": "key,value,unit\n",
    "sources": "what,source\n",
    "runs": "row,",
    "failures": "row,",
}
_PAGE = re.compile(
    rb'<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n<meta http-equiv="Content-Security-Policy" '
    rb'[^\n]*\n[^\n]*\n<link rel="icon" href="data:,">\n.*?<p class="summary">.*</section>\n</body>\n</html>\n',
    re.DOTALL,
)
_TABULAR = re.compile(
    rb"% .*\n\\begin\{tabular\}\{[lr]+\}\n\\hline\n.* \\\\\n\\hline\n(.* \\\\\n)*\\hline\n\\end\{tabular\}\n"
)
#: In colour with transparency, at 110 or 300 dots an inch, and without the name of a program.
_PNG = re.compile(
    rb"\x89PNG\r\n\x1a\n\0\0\0\rIHDR.{8}\x08\x06.{7}\0\0\0\tpHYs(\0\0\x10\xeb|\0\0\x2e\x23)\1\x01.{4}"
    rb"(\0\x01\0\0IDAT.{65540})*+\0\0..IDAT.*\0\0\0\0IEND.{4}",
    re.DOTALL,
)
_MESH = re.compile(
    rb"\$MeshFormat\n2\.2 0 8\n\$EndMeshFormat\n\$PhysicalNames\n\d+\n(?P<names>(\d \d+ \"\w+\"\n)+)"
    rb"\$EndPhysicalNames\n\$Nodes\n\d+\n1( -?\d\.\d{16}e[-+]\d+){3}\n"
)


def looks_written(path: Path, listed: Container[str]) -> bool:
    """Whether femflow wrote this file, judged by its content.

    `listed` are the names in the folder's list. A document among them vouches for no file that is not.
    """

    def document(name: str) -> dict[str, Any]:
        return {} if name in listed else _document(path.with_name(name))

    try:
        if path.name in _DOCUMENTS:
            return bool(document(path.name))
        if path.parent.name == "report" and path.stem in _EXPORTED and _is_export(path):
            return True
        if path.suffix == ".csv":
            return _is_table(path, document)
        if path.name == "fields.vtu":
            return bool(document("result.json")) and _is_grid(path.read_bytes())
        return _stands_alone(path.suffix.lower(), path.read_bytes())
    except (ValueError, LookupError, TypeError, RecursionError, csv.Error):
        return False


def _document(path: Path) -> dict[str, Any]:
    """A document's content, or nothing if femflow would have written that otherwise."""
    try:
        text = path.read_bytes().decode()
        content = json.loads(text)
    except (OSError, ValueError):
        return {}
    if not isinstance(content, dict) or not content.keys() >= {"format", *_DOCUMENTS[path.name]}:
        return {}
    if path.name == "sweep.json":  # a row to a line
        text, again = text.replace(",\n", ", ").replace("\n", ""), json.dumps(content)
    elif path.name == "result.json":
        again = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
    else:
        again = json.dumps(content, indent=1)
    return content if text == again else {}


def _is_table(path: Path, document: Callable[[str], dict[str, Any]]) -> bool:
    """Whether it agrees with the document that was written with it."""
    names, *rows = _rows(path)
    cells, plain = {cell for row in rows for cell in row if cell}, {name.removesuffix("_error") for name in names}
    if path.name == "profile.csv":
        result = document("result.json")
        known = _PROFILE_COLUMNS | _words(result["stations"])
        shape = result["case"]["geometry"]
        passage = shape["kind"] in ("tube", "plates", "annulus", "coil", "channel") or "axis" in shape
        known |= {f"{wall}_{name}" for wall in result["boundaries"] for name in _PROFILE_COLUMNS}
        return passage and {"position", "wall_shear"} <= plain <= known and _in_full(cells)
    if path.name == "residuals.csv":
        fit = document("fit.json")
        return names[-3:] == [*_cells([fit["response"]]), "fitted", "residual"] and _adds_up(rows, fit["rows"])
    sources = {
        "runs.csv": ("sweep.json", "reduction.json"),
        "stations.csv": ("reduction.json",),
        "comparison.csv": ("comparison.json",),
    }
    found = (_words(content) | {"run", "equal"} for name in sources[path.name] if (content := document(name)))
    return any(cells | plain <= words for words in found)


def _rows(path: Path) -> list[list[str]]:
    """The cells of a table as `csv_text` writes it. Any other raises ValueError."""
    text, again = path.read_bytes().decode(), io.StringIO()
    rows = list(csv.reader(io.StringIO(text)))
    csv.writer(again, lineterminator="\n").writerows(rows)
    if again.getvalue() != text or len(set(map(len, rows))) != 1:
        raise ValueError(path)
    return rows


def _in_full(cells: set[str]) -> bool:
    return all(cell == repr(float(cell)) for cell in cells)


def _adds_up(rows: list[list[str]], count: int) -> bool:
    """Whether each residual is the observed value less the fitted one."""
    return len(rows) == count and all(row[-1] == repr(float(row[-3]) - float(row[-2])) for row in rows)


def _words(content: Any) -> set[str]:
    """Every key and value of a document, as a cell would show it."""
    return set(_cells(list(_leaves(content))))


def _cells(values: list[Any]) -> list[str]:
    return next(csv.reader(io.StringIO(csv_text(values, []))), [])


def _leaves(node: Any) -> Iterator[Any]:
    if isinstance(node, dict):
        node = [*node, *node.values()]
    if isinstance(node, list):
        for item in node:
            yield from _leaves(item)
    else:
        yield node


def _is_export(path: Path) -> bool:
    page = path.parent.with_name("report.html")
    if not (page.is_file() and _PAGE.fullmatch(page.read_bytes())):
        return False
    if path.suffix == ".csv":
        return bool(_rows(path) and re.match(_EXPORTED[path.stem].encode(), path.read_bytes()))
    return path.suffix == ".tex" and bool(_TABULAR.fullmatch(path.read_bytes()))


def _is_grid(content: bytes) -> bool:
    if content.endswith(b"</VTKFile>\n" + GRID_MARK):
        return True
    start, fields = content[:300], (b"velocity", b"pressure", b"temperature")
    ours = b'compressor="vtkZLibDataCompressor">\n<!--This file was created by meshio' in start
    return ours and content.endswith(b"</VTKFile>\n") and all(b'Name="%s"' % name in content for name in fields)


def _stands_alone(suffix: str, content: bytes) -> bool:
    """A picture lacks the date or the program's name, which matplotlib adds unless it is told not to."""
    if suffix == ".png":
        return bool(_PNG.fullmatch(content))
    if suffix == ".pdf":
        return bool(re.search(rb"/Producer \(Matplotlib pdf backend [^)]*\) >>", content)) and not re.search(
            rb"/CreationDate|/ModDate|/Subtype /Type3|/Prev ", content
        )
    if suffix == ".svg":
        head = b"<dc:format>image/svg+xml</dc:format>\n   </cc:Work>\n  </rdf:RDF>\n </metadata>\n <defs>\n"
        return head in content[:1000] and b"<dc:date>" not in content[:1000] and b'<g id="figure_1">' in content
    if suffix == ".html":
        return bool(_PAGE.fullmatch(content))
    if suffix == ".msh" and (found := _MESH.match(content)):
        groups = [line.split() for line in found["names"].splitlines()]
        in_order = [int(tag) for _, tag, _ in groups] == list(range(1, len(groups) + 1))
        return in_order and b'"fluid"' in found["names"] and content.endswith(b"$EndElements\n")
    return False
