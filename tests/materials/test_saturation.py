import numpy as np
import pytest

from femflow.errors import InputError
from femflow.materials import saturation
from femflow.materials.bases import find_liquid


def coolprop(name, pressure):
    from CoolProp.CoolProp import PropsSI

    def at(output, quality):
        return PropsSI(output, "P", pressure, "Q", quality, name)

    return at("T", 0), at("H", 1) - at("H", 0), at("D", 1), at("I", 0)


def test_water_follows_iapws_to_16_mpa():
    pressure = np.geomspace(1e3, 16.5e6, 40)
    ours, theirs = saturation.saturation_of(find_liquid("water", 1e5))(pressure), coolprop("Water", pressure)
    assert ours.temperature == pytest.approx(theirs[0], abs=0.01)
    assert ours.latent_heat == pytest.approx(theirs[1], rel=1e-3)
    assert ours.vapour_density == pytest.approx(theirs[2], rel=1e-3)
    # CoolProp's surface tension is Mulero's fit, and not IAPWS's. IAPWS tabulates 58.91 mN/m at 100 °C.
    assert ours.surface_tension == pytest.approx(theirs[3], abs=4e-4)
    assert saturation.saturation_of(find_liquid("water", 1e5))(101418).surface_tension == pytest.approx(0.05891, 2e-4)


def test_a_boiling_case_of_water_loads_without_coolprop(python, data):
    script = f"import sys, femflow; femflow.load({str(data / 'boiling-tube.toml')!r}); print('CoolProp' in sys.modules)"
    assert python("-c", script).stdout.strip() == "False"


def test_another_fluid_is_looked_up_once_and_a_damaged_copy_again(tmp_path, monkeypatch):
    liquid, look_up, calls = find_liquid("R12", 2.62e6), saturation._look_up, []
    monkeypatch.setattr(saturation, "cache_dir", lambda: tmp_path)
    monkeypatch.setattr(saturation, "_look_up", lambda name: calls.append(name) or look_up(name))
    for damage, count in [(None, 1), (None, 1), ("[[1, 2", 2), ("[]", 3)]:
        for path in tmp_path.rglob("*.json") if damage else ():
            path.write_text(damage)
        saturation._cached.cache_clear()
        assert saturation.saturation_of(liquid)(2.62e6) == pytest.approx(coolprop("R12", 2.62e6), rel=1e-4)
        assert len(calls) == count


def glycol(percent):
    return saturation.saturation_of(find_liquid(f"ethylene-glycol {percent} %", 1e5))


def test_half_glycol_boils_where_its_makers_sheet_says():
    """MEGlobal's Antoine constants of 2008 give 107.09 °C at 1 atm and 128.14 °C at 2 bar."""
    assert glycol(50)(np.array([101325, 2e5])).temperature - 273.15 == pytest.approx([107.09, 128.14], abs=0.05)
    assert find_liquid("ethylene-glycol 50 %", 2e5).saturation_temperature == pytest.approx(401.29, abs=0.05)


@pytest.mark.parametrize("percent", [0.01, 10, 30, 60])
def test_other_shares_of_glycol_are_close_to_raoults_law(percent):
    water = (100 - percent) / 18.015 / ((100 - percent) / 18.015 + percent / 62.068)
    assert glycol(percent)(1e5).temperature == pytest.approx(coolprop("Water", 1e5 / water)[0], abs=0.4)


def test_glycols_vapour_is_steam():
    from CoolProp.CoolProp import PropsSI

    curve = glycol(50)
    found = curve(2e5)
    assert found.vapour_density == pytest.approx(PropsSI("D", "P", 2e5, "T", found.temperature, "Water"), rel=0.01)
    slope = 2e3 / (curve(2.01e5).temperature - curve(1.99e5).temperature)
    assert found.latent_heat == pytest.approx(found.temperature * slope / found.vapour_density, rel=0.01)  # Clapeyron
    assert found.surface_tension == pytest.approx((53.3e-3 + 38.8e-3) / 2, rel=0.01)


def test_propylene_glycol_has_no_curve():
    with pytest.raises(InputError, match="has no saturation curve"):
        saturation.saturation_of(find_liquid("propylene-glycol 30 %", 1e5))
