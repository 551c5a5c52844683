"""The general constraints, regions, measures and tasks, against their definitions."""

import numpy as np
import pytest
from configs_and_results import recording, results, write_config

RANDOM = np.random.default_rng(1)
X = np.round(RANDOM.uniform(0, 1, 19), 3)
Y = np.round(RANDOM.uniform(-1, 1, 300), 3) * (RANDOM.random(300) < 0.95)
CHANGE = 0.5 * np.outer(Y, X)
SHOW = {"clamp": {"pre": "item.x", "post": "item.y", "gates": "item.gate"}}
GATED = {"plugin": "gated", "gate": "gates"}


def run(fornix, tmp_path, status=0, **keys):
    done = fornix("run", write_config(tmp_path, **keys), "--out", "out", status=status)
    return done.stderr if status else tmp_path / "out"


def constrained(fornix, tmp_path, projections, then=(), status=0, **keys):
    """Each projection's weights at birth, after a Hebbian step, and after each step of `then`."""
    plain = {"from": "pre", "to": "post", "init": {"uniform": [0.1, 0.9]},
             "rule": {"plugin": "hebbian", "rate": 0.5}}
    steps = [{"update": "post"}, {**SHOW, "learn": "all"}, *then]
    out = run(
        fornix, tmp_path, status,
        regions={"pre": {"plugin": "input", "size": len(X)},
                 "post": {"plugin": "rate", "size": len(Y)},
                 "gates": {"plugin": "input", "size": 3}},
        projections={name: {**plain, **own} for name, own in projections.items()},
        data={"items": {"rows": [{"x": X, "y": Y, "gate": [0, 1, 0]}]}},
        protocol={f"step_{k}": {"run": [step], "on": "items"} for k, step in enumerate(steps)},
        record={name: {"of": name} for name in projections},
        **keys,
    )
    return out if status else [recording(out, name) for name in projections]


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-5, atol=2e-6)


def unit_rows(w):
    return w / np.linalg.norm(w, axis=-1, keepdims=True)


def only(**constraint):
    return {"constraints": [constraint]}


def test_bounds_and_mask(fornix, tmp_path):
    hard, soft, masked = constrained(fornix, tmp_path, {
        "hard": only(plugin="clip", min=0.05, max=1),
        "soft": only(plugin="soft-bound", min=-1, max=2),
        "masked": {**only(plugin="mask"), "init": {"value": 0.5, "zeros": 0.3}},
    })
    close(hard[1], np.clip(hard[0] + CHANGE, 0.05, 1))
    close(soft[1], soft[0] + CHANGE * np.where(CHANGE > 0, 2 - soft[0], soft[0] + 1) / 3)
    assert (masked[0] == 0).sum() == round(0.3 * CHANGE.size)
    close(masked[1], (masked[0] + CHANGE) * (masked[0] != 0))


def test_normalise(fornix, tmp_path):
    unit, once, summed, sparse, silent = constrained(fornix, tmp_path, {
        "unit": only(plugin="normalise"),
        "once": only(plugin="normalise", once=True),
        "summed": only(plugin="normalise", norm="sum", to=12),
        "sparse": {"plugin": "sparse", "fan_in": 5, **only(plugin="normalise")},
        "silent": {"init": 0, **only(plugin="normalise")},
    })
    close(np.linalg.norm([unit[0], once[0], sparse[0]], axis=2), 1)
    close(unit[1], unit_rows(unit[0] + CHANGE))
    close(once[1], once[0] + CHANGE)
    close(summed.sum(axis=2), 12)
    close(unit_rows(summed[1]), unit_rows(summed[0] + CHANGE))
    close(sparse[1], unit_rows(sparse[0] + CHANGE * (sparse[0] != 0)))
    assert not silent[0].any() and not silent[1][Y == 0].any()


def test_joint_normalisation_takes_one_length(fornix, tmp_path):
    sharing = {"constraints": ["together"]}
    parts = constrained(
        fornix, tmp_path, {"first": sharing, "second": sharing},
        constraints={"together": {"plugin": "normalise", "joint": True}},
    )
    born, learnt = np.concatenate(parts, axis=2)
    close(np.linalg.norm(born, axis=1), 1)
    close(learnt, unit_rows(born + np.hstack([CHANGE, CHANGE])))


def test_each_row_of_each_bank_keeps_its_own_sum(fornix, tmp_path):
    keeping = only(plugin="normalise", norm="sum", keep=True)
    (frames,) = constrained(fornix, tmp_path, {"banks": {**GATED, **keeping}})
    born, learnt = frames.reshape(2, 3, len(Y), len(X))
    changed = born[1] + CHANGE
    close(learnt[1], changed * (born[1].sum(axis=1) / changed.sum(axis=1))[:, None])
    assert np.array_equal(learnt[[0, 2]], born[[0, 2]])


def test_restore_undoes_learning_in_the_open_banks_only(fornix, tmp_path):
    undoable = {"constraints": [{"plugin": "soft-bound"}, {"plugin": "restorable"}]}
    both = ["banks", "sparse"]
    banks, sparse = constrained(
        fornix, tmp_path,
        {"banks": {**GATED, **undoable}, "sparse": {"plugin": "sparse", "fan_in": 5, **undoable}},
        then=[
            {"clamp": {"gates": 1}, "learn": "all"},
            {"clamp": {"gates": "item.gate"}, "update": "post",
             "call": [f"{p}.restore" for p in both]},
            {"call": "banks.restore_all"},
            {**SHOW, "learn": "all", "call": ["sparse.remember", "sparse.restore"]},
        ],
    )
    born, _, all_learnt, restored, all_restored, _ = banks.reshape(6, 3, len(Y), len(X))
    assert all((a != b).any() for a, b in zip(born, all_learnt))
    assert np.array_equal(restored, [all_learnt[0], born[1], all_learnt[2]])
    assert np.array_equal(all_restored, born)
    assert np.array_equal(sparse[3], sparse[0]) and (sparse[1] != sparse[0]).any()
    assert np.array_equal(sparse[5], sparse[1])


@pytest.mark.parametrize("keys, cause", [
    (only(plugin="clip"), "give min, max or both"),
    (only(plugin="soft-bound", min=1), "must be below max"),
    (only(plugin="normalise", keep=True, to=2), "keep goes with neither"),
    ({"plugin": "sparse"}, "either fan_in or fraction"),
    ({"plugin": "sparse", "fan_in": 19, "self": False}, "cannot draw 19 of 18"),
    ({"plugin": "one-to-one"}, "not 19 and 300"),
    ({"plugin": "pools", "count": 3}, "do not divide into 3 pools"),
])
def test_settings_that_cannot_work_are_refused(fornix, tmp_path, keys, cause):
    assert cause in constrained(fornix, tmp_path, {"bad": keys}, status=2)


def respond(fornix, tmp_path, regions, inputs, of=(), **stage):
    """The activity of each region, and the vectors in `of`, for each row of inputs."""
    size = len(inputs[0])
    wire = {"plugin": "one-to-one", "from": "pre", "init": 1}
    wanted = [*regions, *of]
    out = run(
        fornix, tmp_path,
        regions={"pre": {"plugin": "input", "size": size}}
        | {name: {"size": size, **keys} for name, keys in regions.items()},
        projections={f"to_{name}": {**wire, "to": name} for name in regions},
        data={"items": {"rows": [{"x": row} for row in inputs]}},
        protocol={"only": {"run": [{"clamp": {"pre": "item.x"}, "update": list(regions)}],
                           "on": "items", **stage}},
        record={f"vector_{k}": {"of": name} for k, name in enumerate(wanted)},
    )
    return [recording(out, f"vector_{k}") for k in range(len(wanted))]


def test_rate_units(fornix, tmp_path):
    shaped = {"plugin": "rate", "gain": 3, "threshold": 0.25, "bias": 0.1}
    linear, sigmoid, tanh, step, slow, noisy = respond(fornix, tmp_path, {
        "linear": {**shaped, "min": 0, "max": 1},
        **{name: {**shaped, "function": name} for name in ("sigmoid", "tanh", "step")},
        "slow": {"plugin": "rate", "tau": 4},
        "noisy": {"plugin": "rate", "noise": 2},
    }, [Y], epochs=10)
    x = 3 * (Y - 0.25) + 0.1
    close(linear[0], np.clip(x, 0, 1))
    close(sigmoid[0], 1 / (1 + np.exp(-x)))
    close(tanh[0], np.tanh(x))
    close(step[0], x > 0)
    close(slow[2], Y * (1 - 0.75**3))
    assert abs((noisy - Y).std() - 2) < 0.1 and abs((noisy - Y).mean()) < 0.15


def test_winners_of_mpfc_and_gating(fornix, tmp_path):
    mpfc, gates, winner, unit, gate = respond(
        fornix, tmp_path, {"mpfc": {"plugin": "mpfc"}, "gates": {"plugin": "gating"}},
        [[0.25, 0.5, 0.5], [-3, -2, -1]], of=["mpfc.winner", "mpfc.unit", "gates.unit"],
    )
    assert mpfc.tolist() == [[0, 0.5, 0], [0, 0, 0]]
    assert winner.ravel().tolist() == [0.5, 0] and unit.ravel().tolist() == [1, -1]
    assert gates.tolist() == [[0, 1, 0], [0, 0, 1]] and gate.ravel().tolist() == [1, 2]


def test_gating_noise_is_uniform(fornix, tmp_path):
    regions = {"gates": {"plugin": "gating", "noise": 2}}
    (gates,) = respond(fornix, tmp_path, regions, [[1, 0]], epochs=4000)
    assert (gates.sum(axis=1) == 1).all()
    assert abs(gates[:, 1].mean() - 1 / 8) < 0.02  # the chance of overturning half the noise


def test_measures(fornix, tmp_path):
    a, t = np.array([0.25, 2, 0.75, 0]), np.array([0, 1, 0, 1])
    both = {"target": "item.t"}
    cases = [
        ({"plugin": "sum"}, 3),
        ({"plugin": "mean"}, 0.75),
        ({"plugin": "winner"}, 1),
        ({"plugin": "dot", "with": "item.t"}, 2),
        ({"plugin": "dot", "with": "item.t", "cosine": True}, unit_rows(a) @ unit_rows(t)),
        ({"plugin": "error", **both}, ((a - t) ** 2).sum()),
        ({"plugin": "error", **both, "kind": "absolute", "mean": True, "tolerance": 0.5}, 2.75 / 4),
        ({"plugin": "match", **both}, 0),
        ({"plugin": "match", "target": "item.a"}, 1),
        ({"plugin": "match", **both, "mode": "share", "threshold": 0.8}, 0.75),
        ({"plugin": "share", **both}, 2 / 3),
        ({"plugin": "share", **both, "among": "item.some", "floor": 1}, 3 / 4.25),
    ]
    measures = {f"m{k}": {"of": "item.a", **keys} for k, (keys, _) in enumerate(cases)}
    out = run(
        fornix, tmp_path,
        data={"items": {"rows": [{"a": a, "t": t, "some": [1, 1, 0, 0]}]}},
        measures=measures,
        protocol={"only": {"on": "items", "measure": list(measures)}},
    )
    close(results(out).value, [value for _, value in cases])


def table(fornix, tmp_path, task, columns=("pattern",), status=0):
    out = run(
        fornix, tmp_path, status,
        regions={"unused": {"plugin": "input", "size": 1}},
        data={"source": {"rows": [{"a": 1, "b": [2, 3]}, {"a": 3, "b": [1, 1]}]}, "made": task},
        protocol={"only": {"on": "made", "run": [{"reset": "unused"}]}},
        record={name: {"of": f"item.{name}"} for name in columns},
    )
    return out if status else [recording(out, name).tolist() for name in columns]


def test_one_hot(fornix, tmp_path):
    task = {"plugin": "one-hot", "from": "source", "labels": "a, b", "size": 3, "base": 1}
    assert table(fornix, tmp_path, task, "ab") == [[[1, 0, 0], [0, 0, 1]], [[0, 1, 1], [1, 0, 0]]]


def test_random_patterns_can_be_all_that_there_are(fornix, tmp_path):
    task = {"plugin": "random-patterns", "patterns": 20, "size": 6, "active": 3, "distinct": True}
    (rows,) = table(fornix, tmp_path, task)
    assert len(set(map(tuple, rows))) == 20 and all(sorted(r) == [0, 0, 0, 1, 1, 1] for r in rows)


def test_bipolar_patterns_beside_the_rows_of_a_table(fornix, tmp_path):
    task = {"plugin": "random-patterns", "from": "source", "size": 2000, "density": 0.25,
            "bipolar": True}
    rows, kept = table(fornix, tmp_path, task, ["pattern", "a"])
    assert np.ravel(kept).tolist() == [1, 3]
    assert set(np.ravel(rows)) == {-1, 1} and abs(np.mean(rows) + 0.5) < 0.06


@pytest.mark.parametrize("task, cause", [
    ({"plugin": "one-hot", "from": "source", "labels": "a", "size": 3}, "row 2 has a = 3"),
    ({"plugin": "random-patterns", "patterns": 9, "size": 3, "distinct": True}, "only 8 distinct"),
    ({"plugin": "random-patterns", "patterns": 1, "size": 3, "active": 4}, "more than size"),
])
def test_tables_that_cannot_be_made_are_refused(fornix, tmp_path, task, cause):
    assert cause in table(fornix, tmp_path, task, status=2)
