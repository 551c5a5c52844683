"""The Theremin circuit beside its equations, cycle by cycle.

Thresholds amplify rounding, so the reference takes over the recorded activity after each cycle.
Potentials, traces, slow variables and weights run free.
"""

import numpy as np
import pytest
import theremin_reference as ref

REGIONS = ["ECin", "DG", "CA3", "CA1", "ECout"]
PATHS = {"Input_ECin": 1, "ECout_ECin": 0.5, "ECin_CA1": 1, "CA1_ECout": 1, "ECout_CA1": 1,
         "ECin_DG": 1, "ECin_CA3": 1, "CA3_CA3": 2, "mossy": 1, "CA3_CA1": 1}
POOLS, WORD, DG, CA3, CA1, QUARTER = 3, 21, 333, 141, 37, 12
TRAINS = [1, 1, 1, 0, 1, 0, 0, 1, 1, 1, 1]

UNLISTED = """
    params = { mossy_early = 0.5; mossy_train = 3; mossy_test = 1.5; };
    regions = { CA3 = { inhibition = 2.1; leak = 0.15; threshold = 0.48; gain = 70;
                        noise = 0.008; }; };
    constraints = { enhanced = { gain = 3.5; }; };
    rules = { encoder = { rate = 0.2; }; };"""


def config(extends, more):
    weights = " ".join(f'{name} = {{ of = "{name}"; every = "stage"; }};' for name in PATHS)
    activity = " ".join(f'{name} = {{ of = "{name}"; every = "cycle"; }};' for name in REGIONS)
    return {
        "small.cfg": f"""format = 1; extends = "{extends}"; subjects = 1;
            params = {{ ec_pools = {POOLS}; ec_pool = {WORD}; dg = {DG}; ca3 = {CA3};
                        ca1_pool = {CA1}; quarter = {QUARTER}; }};
            constraints = {{ balanced = {{ every = 3; }}; }};
            data = {{ replace = true; items = {{ file = "items.npz"; }}; }};
            measures = {{ replace = true; }};
            expect = {{ replace = true; }};
            protocol = {{ replace = true;
                born = {{ report = {{ born = 1; }}; }};
                go = {{ on = "items";
                        run = ( {{ when = "item.train"; steps = ["theta_train"]; }},
                                {{ when = "!item.train"; steps = ["theta_test"]; }} ); }};
            }};
            record = {{ {weights} {activity} }};""",
        "model.cfg": f'format = 1; extends = "small.cfg"; {more}'}


def circuit(case, found):
    old, unlisted = case == "theta-phase", case == "unlisted"
    ca3 = dict(inhibition=2.1, leak=0.15, threshold=0.48, gain=70, noise=0.008)
    layers = {
        "Input": ref.Layer(POOLS * WORD),
        "ECin": ref.Layer(POOLS * WORD, POOLS, 2.0, 0.2),
        "DG": ref.Layer(DG, 1, 3.6 if old else 3.8, 0.01),
        "CA3": ref.Layer(CA3, expect=0.02, **(ca3 if unlisted else {"inhibition": 2.8})),
        "CA1": ref.Layer(POOLS * CA1, POOLS, 2.2 if old else 2.4, 0.1),
        "ECout": ref.Layer(POOLS * WORD, POOLS, 2.0, 0.2)}
    encoder = ref.xcal(0.2 if unlisted else 0.04)
    rules = dict.fromkeys(["ECin_CA1", "CA1_ECout", "ECout_CA1"], encoder)
    rules.update(
        ECin_DG=ref.cpca(0.2, 0.05, 0.4, "recall") if old else ref.cpca(0.05, 0.2, 0.1, "minus"),
        ECin_CA3=ref.cpca(0.2, 0.05, 0.4, "recall") if old else ref.xcal(0.15),
        CA3_CA3=ref.cpca(0.2, 0.01, 1, "recall") if old else ref.xcal(0.1),
        CA3_CA1=ref.cpca(0.1, 0.005 if old else 0.01, 0.4, "recall"))
    paths = {}
    for name, share in PATHS.items():
        source, target = ("DG_CA3" if name == "mossy" else name).split("_")
        paths[name] = ref.Path(
            layers[source], layers[target], np.float64(found[name][0]), rules.get(name),
            gain=4 if name == "CA1_ECout" else 1, share=share, balanced=name != "CA1_ECout",
            contrast=3.5 if unlisted else 6)
    mossy = (8, 8, 8) if old else (0.5, 3, 1.5) if unlisted else (0, 4, 1)
    return ref.Circuit(layers, paths, dict(zip(("early", "train", "test"), mossy)),
                       late=case != "timing-2022", balance_every=3)


@pytest.mark.parametrize("case", ["ab-ac", "timing-2022", "theta-phase", "unlisted"])
def test_every_cycle_and_weight_follows_the_equations(fornix, root, tmp_path, case):
    random = np.random.default_rng(1)
    patterns = np.float32(random.random((len(TRAINS), POOLS, WORD)).argsort(-1) < 5)
    cues = patterns * np.float32([1, 0, 1])[:, None]
    patterns, cues = (x.reshape(len(TRAINS), -1) for x in (patterns, cues))
    np.savez(tmp_path / "items.npz", pattern=patterns, cue=cues, train=np.float32(TRAINS))
    base = root / "configs/theremin" / ("ab-ac.cfg" if case == "unlisted" else f"{case}.cfg")
    for name, text in config(base, UNLISTED if case == "unlisted" else "").items():
        (tmp_path / name).write_text(text)
    fornix("run", "model.cfg", "--out", "out", "--quiet")
    found = {path.name.split(".")[0]: np.load(path) for path in tmp_path.rglob("*.npy")}

    model = circuit(case, found)
    frames = zip(*(found[name] for name in REGIONS))

    def compare():
        for name, recorded in zip(REGIONS, next(frames)):
            assert abs(model.layers[name].a - recorded).max() < 2e-3, name
            model.layers[name].a = np.float64(recorded)

    for pattern, cue, train in zip(patterns, cues, TRAINS):
        next(frames)  # the cycle in which only Input is updated
        model.trial(pattern if train else cue, train, QUARTER, compare)
    assert next(frames, None) is None
    for name in REGIONS:
        assert found[name].max() > 0.8, f"{name} never fired"
    for name, path in model.paths.items():
        first, last = found[name][0], found[name][-1]
        assert abs(last - path.w).max() < 5e-4, name
        assert (abs(last - first).max() > 0.02) == bool(path.rule), name
