"""Wall functions beside a wall of another viscosity, and in weak turbulence."""

import pytest

import femflow as ff
from femflow.correlations.turbulent import sieder_tate

COARSE = {"solver.resolution": 1}


def oil_tube(inlet, wall):
    return ff.Case(
        geometry={"kind": "tube", "diameter": "50 mm", "length": "3 m"},
        fluid={"base": "INCOMP::T66"},
        inlet={"reynolds": 20000, "temperature": f"{inlet} degC", "profile": "developed"},
        wall={"temperature": f"{wall} degC"},
        physics={"turbulence": "realizable-k-epsilon"},
    )


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(("label", "inlet", "wall", "nusselt"), [("heated", 40, 140, 870), ("cooled", 120, 40, 173)])
def test_an_oil_meets_sieder_and_tate(agrees, label, inlet, wall, nusselt):
    result = ff.solve(oil_tube(inlet, wall))
    agrees(f"Realizable, {label} oil: Nu", result.nusselt_overall.value, nusselt, 0.1)
    assert warned(result, "the friction has none")


@pytest.mark.parametrize(("inlet", "wall"), [(40, 140), (120, 70)])
def test_an_oils_heat_flow_gives_back_its_wall_temperature(inlet, wall):
    case = oil_tube(inlet, wall).updated(COARSE)
    heated = ff.solve(case.updated({"wall.power": ff.solve(case).heat_flow.value}))
    assert heated.boundaries["wall"]["mean_temperature"].value - 273.15 == pytest.approx(wall, abs=2)
    assert max(heated.balance.values()) < 1e-4


@pytest.mark.parametrize("share", [0.9, 1.0, 1.05, 1.5])
def test_a_flux_about_the_most_that_a_thickening_oil_gives_up_converges_with_a_warning(share):
    case = oil_tube(120, 40).updated(COARSE)
    assert warned(ff.solve(case.updated({"wall.power": share * ff.solve(case).heat_flow.value})), "viscosity on the")


def test_a_mildly_heated_oil_has_no_warning():
    result = ff.solve(oil_tube(120, 130).updated(COARSE))
    assert result.nusselt_overall.value == pytest.approx(sieder_tate(2e4, result.prandtl.value), rel=0.1)
    assert not result.warnings


@pytest.mark.parametrize(
    "geometry",
    [
        {"kind": "tube", "diameter": 2, "length": 100},
        {"kind": "plates", "gap": 1, "length": 100},
        {"kind": "channel", "width": 2, "height": 2, "length": 40},
    ],
    ids=lambda geometry: geometry["kind"],
)
def test_weak_turbulence_is_warned_of(duct, geometry):
    weak, strong = (ff.solve(duct(reynolds, geometry=geometry, changes=COARSE)) for reynolds in (5000, 12000))
    assert warned(weak, "weakly turbulent")
    assert not warned(strong, "weakly turbulent")


def test_weak_turbulence_is_warned_of_on_a_mesh_whose_y_plus_is_in_range(duct, tetrahedral_pipe):
    case = duct(8000, geometry=tetrahedral_pipe(across=4, length=6), diameter=1.0, changes={"solver.refine": False})
    result = ff.solve(case)
    assert warned(result, "weakly turbulent")
    assert not warned(result, "y+ is")
