"""How often `orsat learn` gets an instrument right: `python -m benchmarks.learning [COUNT]`.

First made-up Modbus instruments, and then every shipped Modbus and line simulator, blind.
"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from orsat.acquisition.commissioning.survey import survey
from orsat.analysis import OrsatError
from orsat.config.analyzer import AnalyzerSettings
from orsat.config.profile_file import shipped_profiles
from orsat.config.table import validate
from orsat.config.toml_file import read_toml
from orsat.services.learn import Learning, read_shows
from orsat.simulators import Fixed, serve
from orsat.simulators.instruments import INSTRUMENTS

from .made_up_instruments import learn

# Three looks, and then a state that the learner has not seen.
STATES = {
    "co2_pct": (9.14, 7.28, 10.63, 8.42),
    "o2_pct": (4.53, 7.87, 2.16, 5.94),
    "co_ppm": (137, 312, 41, 88),
    "nox_ppm": (63, 94, 27, 48),
    "so2_ppm": (52, 77, 19, 36),
    "flue_temp_c": (101.4, 122.9, 73.6, 88.2),
    "air_temp_c": (21.7, 30.2, 12.4, 17.8),
    "water_out_temp_c": (66.3, 81.5, 47.1, 58.6),
}


def _analyzer(settings):
    return validate(AnalyzerSettings, {"boiler": "b", **settings}, Path("trial"))


def _values(settings):
    (outcome,) = survey({"a": _analyzer(settings)})
    if outcome.error:
        raise OrsatError(outcome.error)
    return outcome.sample.values


def _state(number):
    return {"flame": 1, "load_pct": 60} | {name: all_[number] for name, all_ in STATES.items()}


def learn_simulator(name, folder):
    """The display is what the shipped profile reads. Only a line's request is told."""
    flue = Fixed(**_state(0))
    with serve(name, flue) as simulator:
        displays = []
        for number in range(4):
            flue.values = _state(number)
            displays.append(
                {q: v for q, v in _values(simulator.settings).items() if q in STATES and v == v}
            )
        profile = _analyzer(simulator.settings).instrument
        requests = profile.requests_to(1) if profile.protocol == "lines" else []
        request = requests[0].decode("latin-1") if requests else None
        with Learning(simulator.connect, request=request) as learning:
            for looks, display in enumerate(displays[:3], start=1):
                flue.values = _state(looks - 1)
                digits = {
                    q: 2 if q.endswith("pct") else 0 if q.endswith("ppm") else 1 for q in display
                }
                progress = learning.look(
                    read_shows(f"{q}={v:.{digits[q]}f}" for q, v in display.items())
                )
                if progress.done:
                    break
            else:
                return f"unsure: {'; '.join(progress.notes[:-1])}"
            path = folder / f"{name}.toml"
            path.write_text(learning.profile_text("dry"), encoding="utf-8")
        flue.values = _state(3)
        read = _values({"profile": str(path), "connect": simulator.connect})
    right = all(abs(read.get(q, 1e9) - value) <= 0.002 * value for q, value in displays[3].items())
    return f"right at look {looks}" if right else f"wrong: {read} for {displays[3]}"


def learnable():
    def protocol(name):
        return read_toml(shipped_profiles()[name])["protocol"]

    return [
        name
        for name in shipped_profiles()
        if name in INSTRUMENTS and protocol(name) in ("modbus", "lines")
    ]


def main(count="500", *names):
    outcomes = Counter(learn(seed) for seed in range(50_000, 50_000 + int(count)))
    for (outcome, looks), times in sorted(outcomes.items()):
        print(f"{times} made-up instruments: {outcome} at look {looks}")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(4) as pool:
        trials = {
            pool.submit(learn_simulator, name, Path(folder)): name for name in names or learnable()
        }
        for trial in as_completed(trials):
            print(f"{trials[trial]}: {trial.exception() or trial.result()}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
