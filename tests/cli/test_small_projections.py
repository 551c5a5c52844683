"""The shortcuts for small projections in brief phases, on both sides of each size threshold."""

import numpy as np
import pytest
from configs_and_results import recording, write_config

PAIRS = [(1, 1), (12, 16), (13, 16), (12, 17), (16, 12), (17, 128), (64, 65), (65, 64), (65, 16),
         (128, 128), (129, 128), (128, 129)]
SENDERS = sorted({senders for senders, _ in PAIRS})
ROWS, RATE = 4, 0.05
LEARNS = {"init": {"uniform": [0.2, 0.8]}, "rule": {"plugin": "hebbian", "rate": RATE}}
LAYOUTS = {
    "dense": {},
    "scaled": {"constraints": [{"plugin": "normalise"}]},
    "gated": {"plugin": "gated", "gate": "gate"},
    "scaled banks": {"plugin": "gated", "gate": "gate", "constraints": [{"plugin": "normalise"}]},
    "listed": {"plugin": "sparse", "fan_in": 1},
    "masked": {"plugin": "sparse", "fraction": 0.7},
    "growing": {"plugin": "growing", "init": 0},
    "range": {},
    "tied": {},
}


def projections_of(layout, name, senders, receivers):
    sender, receiver = f"a{senders}", f"b{name}"
    forward = {"from": sender, "to": receiver, "gain": 0.7}
    if layout == "tied":
        return {f"p{name}": {"from": receiver, "to": sender, **LEARNS},
                f"q{name}": {**forward, "plugin": "tied", "of": f"p{name}"}}
    if layout == "range":
        part = f"{receiver}[{receivers // 3}:{receivers}]"
        return {f"q{name}": {**forward, **LEARNS, "to": part},
                f"p{name}": {**forward, **LEARNS}}
    return {f"p{name}": {**forward, **LEARNS, **LAYOUTS[layout]}}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_brief_phases_give_the_bits_of_long_ones(fornix, tmp_path, layout):
    random = np.random.default_rng(3)
    shares = np.array([1, 0.5, 0.1, 1])[:, None]
    pre, post = np.float32(random.random((2, ROWS, 129)) * (random.random((2, ROWS, 129)) < shares))
    gate = np.float32([[1, 0, 0], [0.5, 0, 0.25], [0, 0, 0], [1, 0.5, 1]])
    np.savez(tmp_path / "items.npz", pre=pre, post=post, gate=gate)
    pairs = {f"{senders}_{receivers}": (senders, receivers) for senders, receivers in PAIRS}
    regions = {"gate": {"plugin": "input", "size": 3}}
    regions |= {f"a{size}": {"plugin": "rate", "size": size} for size in SENDERS}
    projections, record = {}, {}
    for name, sizes in pairs.items():
        regions[f"b{name}"] = {"plugin": "rate", "size": sizes[1]}
        projections |= projections_of(layout, name, *sizes)
        record[f"drive{name}"] = {"of": f"b{name}.in"}
        record[f"weights{name}"] = {"of": f"p{name}"}
    senders = {"gate": "item.gate", **{f"a{size}": f"item.pre[0:{size}]" for size in SENDERS}}
    targets = {f"b{name}": f"item.post[0:{sizes[1]}]" for name, sizes in pairs.items()}
    config = write_config(
        tmp_path, params={"cycles": 1}, regions=regions, projections=projections, record=record,
        data={"items": {"file": "items.npz"}},
        protocol={"go": {"on": "items", "report": {"done": 1}, "run": [
            {"clamp": senders, "update": "b*", "cycles": "cycles"},
            {"clamp": targets, "learn": "all"}]}})

    runs = []
    for cycles, simd in ((3, "scalar"), (1, "scalar"), (2, "avx2"), (1, "avx512")):
        out = tmp_path / f"{simd}{cycles}"
        fornix("run", config, "--set", f"params.cycles={cycles}", "--out", out, "--quiet",
               env={"FORNIX_SIMD": simd})
        runs.append({path.name: path.read_bytes() for path in out.rglob("*.npy")})
        assert len(runs[0]) == len(record)
        assert [name for name in runs[0] if runs[0][name] != runs[-1][name]] == [], (cycles, simd)

    assert all(recording(out, f"drive{name}").any() for name in pairs)

    # Learning takes its shortcut in phases of any length, so it is held to the equation.
    for name, (senders, receivers) in pairs.items() if layout in ("dense", "gated") else ():
        openings = gate if layout == "gated" else np.ones((ROWS, 1))
        weights = recording(out, f"weights{name}").reshape(ROWS, -1, receivers, senders)
        x, y = pre[1:, :senders], post[1:, :receivers]
        changes = RATE * np.einsum("tb,tj,ti->tbji", openings[1:], y, x)
        np.testing.assert_allclose(np.diff(weights, axis=0), changes, atol=1e-6)
        drives = 0.7 * np.einsum("tb,tbji,ti->tj", openings[1:], weights[:-1], x)
        np.testing.assert_allclose(recording(out, f"drive{name}")[1:], drives, rtol=1e-5)
