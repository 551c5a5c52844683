"""Projections wide enough for the fast ways of sending and of visiting few receivers."""

import numpy as np
import pytest
from configs_and_results import recording, write_config

SENDERS, RECEIVERS, RATE = 90, 1101, 0.3
LAYOUTS = {
    "dense": {},
    "pools": {"plugin": "pools", "count": 3},
    "masked": {"plugin": "sparse", "fraction": 0.7},
    "listed": {"plugin": "sparse", "fraction": 0.06},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_sending_and_learning_agree_with_numpy_and_across_kernels(fornix, tmp_path, layout):
    random = np.random.default_rng(2)
    shares = np.array([0, 0.002, 0.05, 0.2, 0.6, 1])[:, None]
    sending = random.random((6, SENDERS)) < shares[::-1] + 0.1
    pre = np.float32(random.random((6, SENDERS)) * sending)
    post = np.float32(random.normal(size=(6, RECEIVERS)) * (random.random((6, RECEIVERS)) < shares))
    np.savez(tmp_path / "items.npz", pre=pre, other=pre[::-1], post=post)
    config = write_config(
        tmp_path,
        regions={"a": {"plugin": "input", "size": SENDERS},
                 "b": {"plugin": "rate", "size": RECEIVERS}},
        projections={"p": {
            "from": "a", "to": "b", **LAYOUTS[layout], "init": {"uniform": [0.2, 0.8]},
            "send": "changes", "rule": {"plugin": "hebbian", "rate": RATE},
            "constraints": [{"plugin": "soft-bound"}, {"plugin": "balance", "every": 2},
                            {"plugin": "contrast", "gain": 2}]}},
        data={"items": {"file": "items.npz"}},
        protocol={"born": {"report": {"born": 1}}, "go": {"on": "items", "run": [
            {"clamp": {"a": "item.other"}, "update": "b"},
            {"clamp": {"a": "item.pre"}, "update": "b"},
            {"clamp": {"b": "item.post"}, "learn": "p"}]}},
        record={"drive": {"of": "b.in"}, "weights": {"of": "p", "every": "stage"}})
    runs = []
    for simd in ("scalar", "avx2", "avx512"):
        fornix("run", config, "--out", simd, "--quiet", env={"FORNIX_SIMD": simd})
        runs.append([recording(tmp_path / simd, name) for name in ("drive", "weights")])
        assert all(np.array_equal(*pair) for pair in zip(runs[0], runs[-1])), simd

    drives, (w, last) = runs[0]
    linear, exists, up = w**0.5 / (w**0.5 + (1 - w) ** 0.5), w > 0, 1
    for trial, drive in enumerate(drives):
        np.testing.assert_allclose(drive, w @ pre[trial], atol=1e-4)
        d = np.clip(RATE * np.outer(post[trial], pre[trial]), -1, 1) * exists
        linear = np.clip(linear + d * np.where(d > 0, up * (1 - linear), (2 - up) * linear), 0, 1)
        w = linear**2 / (linear**2 + (1 - linear) ** 2)
        if trial % 2:
            count = (w >= 0.25).sum(1, keepdims=True)
            mean = np.maximum(0.25, (w * (w >= 0.25)).sum(1, keepdims=True) / np.maximum(count, 1))
            down = 1 / (3.4 - 6 * np.minimum(mean, 0.4))
            up = np.where(mean > 0.4, 1 / (4 * mean - 0.6), 2 - down)
    np.testing.assert_allclose(last, w, atol=1e-5)
