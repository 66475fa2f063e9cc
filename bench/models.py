"""The figures of the manual's study of what the computer is not told.

    python -m bench.models effects
    python -m bench.models noise --cases 20

`effects` flies `moon` at 15 bits with no random error, once for each effect that the truth has and
the computer's model lacks. `noise` is a campaign without the Sun, for several process noises.
"""

import argparse

import sim
from sim.campaign import montecarlo

_NO_SUN = {"assumed.forces.perturbers": ["moon"]}


def _optics(**true: float) -> dict[str, object]:
    return {"sextant": true, "assumed.sextant": {key: type(it)() for key, it in true.items()}}


EFFECTS: dict[str, dict[str, object]] = {
    "Nothing": {},
    "The Earth's J2": {"assumed.forces": {"zonals": {}}},
    "The Sun's pull": _NO_SUN,
    "The Earth's J3 and J4": {"forces.zonals.earth": 4, "assumed.forces.zonals.earth": 2},
    "The Moon's J2": {"forces.zonals.moon": 2, "assumed.forces.zonals.earth": 2},
    "7 parts in a million of the Earth's μ": {"assumed.forces.mu_km3_s2.earth": 398603.2},
    "Sunlight on 20 m²": {
        "spacecraft.area_m2": 20,
        "forces.solar_pressure": True,
        "assumed.forces.solar_pressure": False,
    },
    "Aberration and light time": _optics(aberration=True, light_time=True),
    "The stars' proper motion since J2000": _optics(proper_motion=True),
    "The flattening of the Earth's horizon": _optics(earth_ellipsoid=True),
    "A horizon 28 km up": _optics(horizon_height_km=28.0),
}


def effects(_: argparse.Namespace) -> None:
    print("| Left out | Navigation error, km | Miss, km | Δv, m/s | Sightings refused |")
    print("|---|---|---|---|---|")
    for name, settings in EFFECTS.items():
        result = sim.fly("moon", settings=settings | {"errors.scale": 0})
        refused = sum(alarm.name == "sighting_refused" for alarm in result.downlink.alarms)
        if result.miss_km is None:
            print(f"| {name} | {result.failure} | | {result.delta_v_m_s:.1f} | {refused} |")
            continue
        figures = result.knowledge_km, result.miss_km, result.delta_v_m_s
        print(f"| {name} | {' | '.join(f'{each:,.1f}' for each in figures)} | {refused} |")


def noise(options: argparse.Namespace) -> None:
    print("| q | Failed | Navigation error, km | Onboard σ, km | Miss, km | Δv, m/s | Verdict |")
    print("|---|---|---|---|---|---|---|")
    for density in 0, 1e-6, 3e-5, 1e-3:
        settings = _NO_SUN | {"filter.process_noise_m2_s3": density}
        found = montecarlo("moon", options.cases, jobs=options.jobs, settings=settings).to_json()
        names = "knowledge_km", "sigma_km", "miss_km", "delta_v_m_s"
        figures = " | ".join(f"{found[name]['rms']:.1f}" for name in names)
        print(f"| {density:g} | {found['failed']} | {figures} | {found['honesty']['verdict']} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["effects", "noise"])
    parser.add_argument("--cases", type=int, default=20)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    {"effects": effects, "noise": noise}[options.study](options)


if __name__ == "__main__":
    main()
