"""Solve the example cases and draw their pictures into docs/images: those that are named, or all."""

import io
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import femflow as ff
from femflow.view.export import encoded
from femflow.view.report.run_charts import along_the_passage
from femflow.view.saved_case import SavedCase

ROOT = Path(__file__).parent.parent
TEMPLATES = ROOT / "femflow" / "cli" / "templates"
MESHES = ROOT / "meshes"
IMAGES = ROOT / "docs" / "images"

type Drawing = Callable[[ff.Result], Figure | None]


@dataclass(frozen=True)
class Picture:
    """A case file, how its result is drawn, and the keys that are changed for the picture."""

    case: Path
    draw: Drawing
    changes: dict[str, object] = field(default_factory=dict)


def view(name: str) -> Drawing:
    """The figure that `femflow view --field NAME` gives."""
    return lambda result: result.plot(name, window=False)


def report_chart(name: str) -> Drawing:
    """One of the report's curves along a passage."""

    def draw(result: ff.Result) -> Figure:
        charts = along_the_passage(result, SavedCase(result.case, result.fluid))
        return next(chart.figure for chart in charts if chart.name == name)

    return draw


WAVES: dict[str, object] = {
    "geometry.length": "80 mm",
    "geometry.wavelength": "20 mm",
    "geometry.wave_amplitude": "2 mm",
    "inlet.reynolds": 200,
    "report.stations": ["45 mm", "55 mm"],
    "solver.tolerance": 0.01,
}
PICTURES = {
    "microtube": Picture(TEMPLATES / "tube.toml", view("temperature")),
    "annulus": Picture(TEMPLATES / "annulus.toml", view("temperature")),
    "wavy": Picture(TEMPLATES / "plates.toml", view("velocity"), WAVES),
    "channel": Picture(TEMPLATES / "channel.toml", view("temperature")),
    "coil": Picture(TEMPLATES / "coil.toml", view("temperature"), {"report.stations": [0.2, 0.6, 1.4]}),
    "cavity": Picture(TEMPLATES / "cavity.toml", view("temperature")),
    "entropy": Picture(TEMPLATES / "cavity.toml", view("entropy_generation_heat")),
    "porous": Picture(TEMPLATES / "porous.toml", view("temperature")),
    "magnetic": Picture(TEMPLATES / "magnetic.toml", view("velocity")),
    "yield-stress": Picture(TEMPLATES / "yield-stress.toml", view("unyielded")),
    # The particles' layer is too thin to see in a picture of the field.
    "migration": Picture(TEMPLATES / "migration.toml", report_chart("migration")),
    "cylinder": Picture(MESHES / "cylinder.toml", view("velocity")),
    "manifold": Picture(MESHES / "manifold.toml", view("velocity")),
    "ribbed": Picture(MESHES / "ribbed.toml", view("temperature")),
    "heat-sink": Picture(MESHES / "heat_sink.toml", view("temperature")),
    "jacket": Picture(TEMPLATES / "jacket.toml", view("wall_temperature")),
}


def save(name: str, figure: Figure) -> None:
    picture = Image.open(io.BytesIO(encoded(figure, "png", dpi=120)))
    picture.convert("RGB").quantize().save(IMAGES / f"{name}.png", optimize=True)  # a palette keeps it small


def main(names: list[str]) -> None:
    if unknown := set(names) - PICTURES.keys():
        sys.exit(f"There is no picture {', '.join(sorted(unknown))}; there are: {', '.join(PICTURES)}")
    for name in names or PICTURES:
        picture = PICTURES[name]
        if figure := picture.draw(ff.solve(ff.load(picture.case, picture.changes))):  # one rank draws for all
            save(name, figure)


if __name__ == "__main__":
    main(sys.argv[1:])
