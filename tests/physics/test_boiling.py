import numpy as np
import pytest
from scipy.optimize import brentq

import femflow as ff
from femflow.materials.saturation import saturation_of
from femflow.physics.boiling import bubbles, forces, options
from femflow.physics.boiling.nucleation import Nucleation
from femflow.physics.boiling.partition import Layer, critical_heat_flux, partition

WATER = ff.Fluid(base="water").coolant(1.5e5)
CURVE = saturation_of(WATER.liquid)
#: Steiner's channel at 1.17 m/s, 1.5 bar and 95 °C.
STEINER = Layer(7145.0, 368.15, 368.15, WATER.properties(368.15), CURVE(1.5e5))


@pytest.mark.parametrize(
    ("celsius", "parts"),
    [(115, (132.9, 31.1, 1.7)), (125, (52.1, 504.2, 17.9)), (135, (0, 888.1, 48.2)), (145, (0, 1110.1, 91.2))],
)
def test_the_partition_gives_an_independent_calculation(celsius, parts):
    found = partition(np.array([celsius + 273.15]), STEINER, 9.81, Nucleation())
    assert np.ravel(found) / 1e3 == pytest.approx(parts, rel=0.01, abs=0.05)  # the table has one decimal


def test_each_closure_can_be_replaced():
    wall = np.array([386.0, 388.0])
    usual = partition(wall, STEINER, 9.81, Nucleation())
    doubled = partition(wall, STEINER, 9.81, Nucleation(site_density=lambda site: 2 * (185 * site.superheat) ** 1.805))
    assert doubled.evaporative == pytest.approx(2 * usual.evaporative)
    fixed = partition(wall, STEINER, 9.81, Nucleation(1e-3, 1e4, lambda site: 0.1 / site.diameter))
    volume = np.pi / 6 * 1e-9 * 1e4 * 100
    assert fixed.evaporative == pytest.approx(volume * STEINER.saturated.vapour_density * STEINER.saturated.latent_heat)


@pytest.mark.parametrize("diameter", [1e-5, 1.5e-4, 5e-4, 1.5e-3, 4e-3])
def test_the_slip_balances_drag_and_buoyancy(diameter):
    liquid, force, tension = STEINER.liquid, 9400.0, 0.06

    def excess(speed):
        reynolds = liquid.density * speed * diameter / liquid.viscosity
        drag = max(24 * (1 + 0.1 * reynolds**0.75) / reynolds, 2 / 3 * (force * diameter**2 / tension) ** 0.5)
        return 0.75 * drag * liquid.density * speed**2 / diameter - force

    assert bubbles.slip_speed(force, diameter, liquid, tension) == pytest.approx(brentq(excess, 1e-9, 9), rel=3e-3)


def test_a_hotter_wall_passes_more_heat_in_a_flow_that_outdoes_quenching():
    fast = STEINER._replace(coefficient=1e5)
    assert np.all(np.diff(np.sum(partition(np.linspace(385, 420, 200), fast, 9.81, Nucleation()), axis=0)) > 0)


def test_tomiyamas_lift_changes_sign_with_the_bubbles_size():
    """The cubic's root is at Eo = 6.06, which is a bubble of 5.8 mm in cold water."""
    found = forces.lift_coefficient(np.array([2.0, 500, 500, 500, 500]), np.array([0.1, 1, 6.06, 10.69, 20]))
    assert found == pytest.approx([0.0684, 0.288, 0, -0.288, -0.288], abs=2e-3)


def test_the_wall_takes_over_from_the_lift_within_a_few_diameters():
    distance = np.array([0.25, 0.75, 1, 5, 9]) * 2e-3
    assert forces.lift_damping(distance, 2e-3) == pytest.approx([0, 0.5, 1, 1, 1])
    assert forces.wall_coefficient(distance, 2e-3) == pytest.approx([95, 28.333, 20, 0, 0], abs=1e-3)


def test_the_turned_slip_balances_drag_and_lift():
    random = np.random.default_rng(0)
    slip, shear = random.normal(size=(3, 20)), 3 * random.normal(size=(3, 3, 20))
    turned = forces.turned_by_lift(slip, shear - shear.transpose(1, 0, 2))
    curl = np.array([shear[2, 1] - shear[1, 2], shear[0, 2] - shear[2, 0], shear[1, 0] - shear[0, 1]])
    assert turned == pytest.approx(slip - np.cross(turned, curl, axis=0))


def test_a_refrigerants_bubbles_are_waters_at_the_same_density_ratio_and_eotvos_number(data):
    """R12 at 2.62 MPa has the density ratio of water at 15.5 MPa. Their capillary lengths are 0.46 and 0.98 mm."""
    water = ff.load(data / "boiling-tube.toml")
    refrigerant = water.updated({"fluid.base": "R12", "physics.pressure": 2.62e6, "inlet.temperature": 340})
    assert options.bubble_scale(water) == 1
    assert options.bubble_scale(refrigerant) == pytest.approx(0.46 / 0.98, rel=0.02)


def test_a_bubble_at_rest_exchanges_heat_by_conduction():
    assert bubbles.exchange_coefficient(1e-3, 0.0, STEINER.liquid) == pytest.approx(12e6 * STEINER.liquid.conductivity)


def test_water_at_one_atmosphere_has_the_textbook_critical_flux():
    assert critical_heat_flux(958.0, CURVE(101325.0), 9.81) == pytest.approx(1.1e6, rel=0.01)


def test_the_latent_heat_gain_is_asked_for_and_needs_particles(data):
    case = ff.load(data / "jacket.toml", {"physics.pressure": "2 bar"})
    asked = case.updated({"physics.latent_heat": "Baniamerian"})

    def latent(case):
        return options.saturation(case)(2e5).latent_heat

    assert latent(case) == CURVE(2e5).latent_heat
    assert latent(asked) == pytest.approx(1.41 * latent(case), rel=1e-3)
    assert latent(asked.updated({"fluid.particles.volume_fraction": 0})) == latent(case)
    assert latent(case.updated({"physics.latent_heat": "2000 kJ/kg"})) == pytest.approx(2e6)
