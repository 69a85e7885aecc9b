"""Boiling in Steiner's channel and in an engine's jacket: solve, and update README.md.

With `channel`, `jacket`, `glycol`, `comparison` or `turbulence` as arguments, it does only those parts.
"""

import sys
from pathlib import Path

import femflow as ff

HERE = Path(__file__).parent
sys.path.append(str(HERE.parent))
from publish import REPORTING, cell, difference, figure, measured, picture, table  # noqa: E402

JACKET, CHANNEL = ff.load(HERE / "jacket.toml"), ff.load(HERE / "channel.toml")
HEATER = CHANNEL.geometry.heater_length * CHANNEL.geometry.heater_width
PARTS = {"convective_heat_flow": "q_F", "quenching_heat_flow": "q_Q", "evaporative_heat_flow": "q_E"}
#: The paper's gains in those parts with 1 % TiO₂, in per cent, by the wall's temperature in °C.
GAINS = {105: (21, 2, 30), 115: (22, 6, 38), 125: (23, 7, 39), 135: (24, 8.5, 41), 145: (26, 9, 45)}
WALLS = [105, 110, 115, 118, 121, 125, 130, 135, 145]
TITANIA = {"fluid": JACKET.to_dict()["fluid"]}
OPTIONS = {"physics.wall_convection": "duangthongsuk", "physics.latent_heat": "baniamerian"}
#: The comparisons have one cylinder. The first entry of each list is what the other list's runs use.
ONE_CYLINDER = JACKET.updated({"geometry.cylinders": 1, "inlet.mass_flow": "0.8 kg/s", "solver.resolution": 2})
MODELS = [
    ("RNG k-ε", {"physics.turbulence": "rng-k-epsilon"}),
    ("Realizable k-ε", {"physics.turbulence": "realizable-k-epsilon"}),
]
SST = ("k-ω SST", {"physics.turbulence": "k-omega-sst"})
#: k-ω SST does not boil, so it is compared under loads that keep the walls near saturation or below.
UNBOILED = ONE_CYLINDER.updated(
    {
        "physics.boiling": None,
        "fluid.particles": None,
        "boundary.liner.heat_flux": "25 kW/m^2",
        "boundary.head.heat_flux": "70 kW/m^2",
    }
)
COOLANTS = [
    ("water", {"fluid.particles": None}),
    ("1 % TiO₂", {}),
    ("50 % glycol", {"fluid.particles": None, "fluid.base": "ethylene-glycol 50 %"}),
]
RESULTS = {
    "max_wall_temperature": ("Hottest wall, K", 1),
    "boiling_area": ("Boiling area, cm²", 1e4),
    "max_void_fraction": ("Largest void fraction", 1),
    "vapour_volume": ("Vapour, mm³", 1e9),
    "heat_transfer_coefficient": ("h, W/(m² K)", 1),
    "pressure_drop": ("Pressure drop, Pa", 1),
    **{name: (f"Heat by {label}, W", 1) for name, label in PARTS.items()},
}


def curve(name, changes, walls):
    """The rows of a sweep, by the wall's temperature."""
    sweep = {"sweep": {"factors": {"boundary.heater.temperature": [f"{wall} degC" for wall in walls]}}}
    return dict(zip(walls, ff.sweep(CHANNEL.updated(changes | sweep), HERE / "out" / name).rows, strict=True))


def tabulate_channel(slow, water, plain, opted):
    def flux(row):
        return measured(row["heat_flow"] / HEATER / 1e3, row["heat_flow_error"] / HEATER / 1e3)

    def gains(rows, wall):
        """In the three parts, and in the total."""
        ours, base = rows[wall], water[wall]
        nil = 1e-3 * base["heat_flow"]
        parts = (f"{100 * (ours[name] / base[name] - 1):+z.0f}" if base[name] > nil else "–" for name in PARTS)
        return ", ".join(parts), difference(ours["heat_flow"], base["heat_flow"])

    rows = [(wall, flux(slow[wall]), flux(water[wall]), cell(water[wall], "max_void_fraction")) for wall in GAINS]
    table(HERE, "curves", ["wall, °C", "kW/m² at 0.39 m/s", "kW/m² at 1.17 m/s", "largest void at 1.17 m/s"], rows)
    rows = [
        (wall, ", ".join(f"+{gain:g}" for gain in paper), *gains(plain, wall), *gains(opted, wall))
        for wall, paper in GAINS.items()
    ]
    table(HERE, "gains", ["wall, °C", "paper, %", "properties alone, %", "total", "with its options, %", "total"], rows)


def draw_channel(slow, water, opted):
    def plot(axis, rows, name, *style, **options):
        y, error = ([row[key] / HEATER / 1e3 for row in rows.values()] for key in (name, f"{name}_error"))
        axis.errorbar(list(rows), y, error, None, *style, **options)
        axis.set(xlabel="wall, °C", ylabel="heat flux, kW/m²")

    with figure(HERE / "channel.png", 2) as (left, right):
        plot(left, slow, "heat_flow", "o-", label="water, 0.39 m/s")
        plot(left, water, "heat_flow", "s-", label="water, 1.17 m/s")
        for number, (name, label) in enumerate(PARTS.items()):
            plot(right, water, name, "-", color=f"C{number}", label=f"{label}, water")
            plot(right, opted, name, "o", color=f"C{number}", label=f"{label}, 1 % TiO₂")


def shown(result, name, scale):
    """A quantity with its error. A run that does not boil lacks some."""
    quantity = result.quantities.get(name)
    return "–" if quantity is None else measured(scale * quantity.value, scale * quantity.error)


def tabulate_jacket(result):
    levels = result.to_dict()["refinement"]
    rows = [
        (label, *(f"{scale * level['quantities'][name]:.5g}" for level in levels[:-1]), shown(result, name, scale))
        for name, (label, scale) in RESULTS.items()
    ]
    table(HERE, "jacket", ["hexahedra in one half", *(f"{level['cells']:,}" for level in levels)], rows)
    holes = [shown(result, name, 1e3) for name in result.quantities if name.startswith("hole")]
    table(HERE, "holes", ["hole", *range(1, len(holes) + 1)], [("g/s", *holes)])


def tabulate_comparison(name, results):
    """A column for each run, and for all but the first its change from the first."""
    (first, base), *others = results.items()

    def change(result, key):
        ours, theirs = result.quantities.get(key), base.quantities[key]
        if ours is None:
            return "–"
        return f"{ours.value - theirs.value:+z.1f} K" if ours.unit == "K" else difference(ours.value, theirs.value)

    rows = []
    for key, (label, scale) in RESULTS.items():
        if key not in base.quantities:
            continue
        cells = [text for _, result in others for text in (shown(result, key, scale), change(result, key))]
        rows.append((label, shown(base, key, scale), *cells))
    table(HERE, name, ["", first, *(text for label, _ in others for text in (label, "change"))], rows)


def tabulate_glycol():
    folders = {"water": "jacket", "50 % glycol": "glycol"}
    tabulate_comparison("glycol", {label: ff.load_result(HERE / "out" / name) for label, name in folders.items()})


def channel():
    slow, water = (curve(f"water-{speed}", {"inlet.velocity": speed}, WALLS) for speed in (0.39, 1.17))
    plain, opted = curve("titania", TITANIA, GAINS), curve("titania-options", TITANIA | OPTIONS, GAINS)
    if REPORTING:
        tabulate_channel(slow, water, plain, opted)
        draw_channel(slow, water, opted)


def jacket():
    ff.solve(JACKET).save(HERE / "out" / "jacket")
    if REPORTING:
        result = ff.load_result(HERE / "out" / "jacket")
        tabulate_jacket(result)
        for field in ("wall_temperature", "wall_void_fraction", "velocity"):
            picture(HERE / f"{field}.png", result.plot(field, window=False), colours=256)


def glycol():
    """Beside the last run of `jacket`."""
    ff.solve(JACKET.updated({"fluid.base": "ethylene-glycol 50 %"})).save(HERE / "out" / "glycol")
    if REPORTING:
        tabulate_glycol()


def comparison():
    usual = MODELS[0][1] | COOLANTS[0][1]
    base = ff.solve(ONE_CYLINDER.updated(usual))
    for name, entries, fixed in (("models", MODELS, COOLANTS[0][1]), ("coolants", COOLANTS, MODELS[0][1])):
        results = {label: ff.solve(ONE_CYLINDER.updated(fixed | changes)) for label, changes in entries[1:]}
        if REPORTING:
            tabulate_comparison(name, {entries[0][0]: base} | results)


def turbulence():
    results = {label: ff.solve(UNBOILED.updated(changes)) for label, changes in (MODELS[0], SST)}
    if REPORTING:
        tabulate_comparison("sst", results)


for part in (channel, jacket, glycol, comparison, turbulence):
    if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        part()
