"""A heated tube with k-ω SST."""

import femflow as ff

DIAMETER, SST = 0.02, {"turbulence": "k-omega-sst"}


def tube(reynolds, prandtl=7.0, changes=None):
    return ff.Case(
        geometry=ff.Tube(diameter=DIAMETER, length=100 * DIAMETER),
        fluid={"density": 1000.0, "viscosity": 1e-3, "conductivity": 4.2 / prandtl, "heat_capacity": 4200.0},
        inlet={"reynolds": reynolds, "temperature": 300.0, "profile": "developed"},
        wall={"heat_flux": 1e4},
        physics=SST,
        report={"stations": [90 * DIAMETER]},
    ).updated(changes or {})
