import pytest

import femflow as ff

PIPE = """
SetFactory("OpenCASCADE");
Cylinder(1) = {{0, 0, 0, {length}, 0, 0, 0.5}};
Physical Surface("wall") = {{1}};
Physical Surface("outlet") = {{2}};
Physical Surface("inlet") = {{3}};
Physical Volume("fluid") = {{1}};
Mesh.MeshSizeMin = 1 / {across};
Mesh.MeshSizeMax = 1 / {across};
"""


@pytest.fixture(scope="session")
def duct():
    """A heated duct with a developed inlet, in which the hydraulic diameter and the mean velocity are 2 and 3."""

    def build(reynolds=5e4, prandtl=3.0, model="rng-k-epsilon", geometry=None, changes=None, diameter=2.0):
        viscosity = 5 * 3 * diameter / reynolds
        content = {
            "geometry": geometry or {"kind": "tube", "diameter": diameter, "length": 60 * diameter},
            "fluid": {"density": 5, "viscosity": viscosity, "heat_capacity": 700},
            "inlet": {"velocity": 3, "temperature": 300, "profile": "developed"},
            "wall": {"heat_flux": 100},
            "boundary": {"outlet": {"type": "outlet"}},
            "physics": {"turbulence": model},
        }
        content["fluid"]["conductivity"] = 700 * viscosity / prandtl
        return ff.Case.from_dict(content).updated(changes or {})

    return build


@pytest.fixture(scope="session")
def drawn(tmp_path_factory):
    """The [geometry] of a drawing in metres."""

    def write(text, **keys):
        path = tmp_path_factory.mktemp("drawing") / "shape.geo"
        path.write_text(text)
        return {"kind": "mesh", "file": str(path), "unit": "m", **keys}

    return write


@pytest.fixture(scope="session")
def tetrahedral_pipe(drawn):
    """Of diameter 1."""
    return lambda across, length: drawn(PIPE.format(across=across, length=length))
