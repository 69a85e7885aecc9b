import re

import numpy as np
import pytest

import femflow as ff

CHANNEL = {"geometry": {"kind": "channel", "width": 0.03, "height": 0.04, "length": 2, "heater_length": 0.06}}
GLYCOL = {"fluid.base": "ethylene-glycol 50 %"}
HEATED = CHANNEL | {"report.stations": []}


@pytest.mark.parametrize(
    ("name", "changes", "part"),
    [
        ("boiling-tube", {"physics.turbulence": None}, 'physics.boiling = "rpi": this model needs turbulence'),
        ("boiling-tube", {"physics.boiling": True}, 'write one of "rpi"'),
        ("boiling-tube", {"inlet.temperature": "560 K"}, "must enter as a liquid, below 557.1"),
        ("boiling-tube", {"physics.boiling": None, "physics.site_density": 1e6}, "this belongs to boiling"),
        ("boiling-tube", {"physics.departure_diameter": 0.6}, "write its unit"),
        ("boiling-tube", {"physics.departure_diameter": "fritz"}, "does not start with a number"),
        ("boiling-tube", {"physics.site_density": lambda site: -site.superheat}, "negative or not finite"),
        ("boiling-tube", {"physics.site_density": lambda: 1}, "it must take one site"),
        ("boiling-tube", {"physics.latent_heat": 2257}, '"2257 kJ/kg"'),
        ("boiling-tube", {"physics.latent_heat": "paper"}, '"baniamerian"'),
        ("boiling-tube", CHANNEL, "a channel with a heater has no stations"),
        ("boiling-tube", HEATED | {"geometry.heater_width": 0.05}, "at most geometry.width"),
        ("boiling-tube", HEATED | {"geometry.heater_start": 1.99}, "the heater would reach from 1.99 to 2.05 m"),
        ("boiling-tube", HEATED | {"wall.perimeter": "isothermal"}, "does not apply to a channel with a heater"),
        ("jacket", {"fluid.base": "propylene-glycol 50 %"}, "propylene-glycol 50 % has no saturation curve"),
        ("jacket", {"fluid.base": "INCOMP::MEG-50%"}, 'a solution such as "ethylene-glycol 50 %"'),
        ("jacket", GLYCOL | {"physics.pressure": "4 bar"}, "for ethylene-glycol 50 %, which boils at 423.15 K there"),
        ("jacket", GLYCOL | {"physics.pressure": "2 bar", "inlet.temperature": 402}, "as a liquid, below 401.3"),
        ("jacket", {"geometry.cylinders": 7}, "geometry.cylinders = 7"),
        ("jacket", {"geometry.bore": 78}, "write its unit"),
        ("jacket", {"geometry.hole_diameter": "12 mm"}, "geometry.passage_width"),
        ("jacket", {"geometry.port_diameter": "70 mm"}, "geometry.block_height"),
        ("jacket", {"boundary.head": {"type": "outlet"}}, 'this must be "wall"'),
        ("jacket", {"boundary.liners": {"type": "wall"}}, "did you mean liner?"),
        ("jacket", {"inlet": None}, "this table is missing"),
    ],
)
def test_refusals(data, name, changes, part):
    with pytest.raises(ff.InputError, match=re.escape(part)):
        ff.load(data / f"{name}.toml").updated(changes)


def test_a_case_with_constants_reads_back(data):
    changes = {"physics.departure_diameter": "0.4 mm", "physics.site_density": "50 1/cm^2"}
    case = ff.load(data / "jacket.toml", changes | {"physics.departure_frequency": "90 Hz"})
    assert (case.physics.departure_diameter, case.physics.site_density) == pytest.approx((4e-4, 5e5))
    assert ff.Case.from_dict(case.to_dict()).physics == case.physics


def test_an_edited_closure_makes_another_case(data):
    def written(factor):
        closure = {"physics.site_density": lambda site: factor * np.square(site.superheat)}
        return ff.load(data / "jacket.toml").updated(closure).to_dict()

    assert written(1e4) == written(1e4) != written(2e4)
