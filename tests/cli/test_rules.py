"""Every general rule against its equation, on every kind of projection and each set of kernels."""

import numpy as np
import pytest
from configs_and_results import recording, write_config

RATE, DECAY, ROWS, POOLS, FAN_IN = 0.05, 0.02, 4, 3, 7
SENDERS, RECEIVERS = 39, 57  # neither is a multiple of a vector's width, nor is a pool of either

# dw from the weights, and from the senders and receivers in the minus and plus phases.
EQUATIONS = {
    "hebbian": lambda w, xm, ym, xp, yp: RATE * np.outer(yp, xp) - DECAY * w,
    "anti-hebbian": lambda w, xm, ym, xp, yp: -RATE * np.outer(yp, xp) - DECAY * w,
    "oja": lambda w, xm, ym, xp, yp: RATE * yp[:, None] * (xp[None, :] - yp[:, None] * w),
    "chl": lambda w, xm, ym, xp, yp: RATE * (np.outer(yp, xp) - np.outer(ym, xm)) - DECAY * w,
    "delta": lambda w, xm, ym, xp, yp: RATE * np.outer(yp - ym, xm) - DECAY * w,
}
DRAWN = {"init": {"uniform": [0.2, 1]}}
KINDS = {
    "dense": DRAWN,
    "no_self": {"self": False, **DRAWN},
    "sparse": {"plugin": "sparse", "fan_in": FAN_IN, **DRAWN},
    "sparse_half": {"plugin": "sparse", "fraction": 0.5, "self": False, **DRAWN},
    "one_to_one": {"plugin": "one-to-one", **DRAWN},
    "pools": {"plugin": "pools", **DRAWN},
    "gated": {"plugin": "gated", "gate": "gates", **DRAWN},
    "tied": {"plugin": "tied", "of": "forward", "reversed": False},
    "tied_back": {"plugin": "tied", "of": "backward", "reversed": True},
    "tied_back_sparse": {"plugin": "tied", "of": "backward_sparse", "reversed": True},
    "growing": {"plugin": "growing"},
    "growing_no_self": {"plugin": "growing", "self": False},
}
GATES = np.array([[1, 0, 0], [0, 0.5, 2], [0, 0, 0], [0.25, 0, 1]])


def patterns(seed, size):
    """From one active unit to all, since the kernels skip silent ones."""
    random = np.random.default_rng(seed)
    active = random.random((ROWS, size)) < np.array([1, 0.5, 0.15, 0])[:, None]
    active[-1, 2 * seed] = True
    return np.round(random.uniform(-1, 1, (ROWS, size)), 3) * active


ACTIVITY = {
    "xm": patterns(1, SENDERS),
    "ym": patterns(2, RECEIVERS),
    "xp": patterns(3, SENDERS),
    "yp": patterns(4, RECEIVERS),
}


def receivers(kind):
    return SENDERS if kind == "one_to_one" else RECEIVERS


def network(rule):
    """Each kind of projection goes from `pre` to a region of its own."""
    regions = {
        "pre": {"plugin": "rate", "size": SENDERS, "pools": POOLS},
        "gates": {"plugin": "input", "size": GATES.shape[1]},
        "spare": {"plugin": "rate", "size": RECEIVERS},
    }
    projections = {
        "forward": {"from": "pre", "to": "spare", **DRAWN},
        "backward": {"from": "spare", "to": "pre", **DRAWN},
        "backward_sparse": {"from": "spare", "to": "pre", **KINDS["sparse"]},
    }
    record = {}
    for kind, keys in KINDS.items():
        regions[f"{kind}_end"] = {"plugin": "rate", "size": receivers(kind), "pools": POOLS}
        projections[kind] = {"from": "pre", "to": f"{kind}_end", "rule": "tested", **keys}
        record[kind] = {"of": keys.get("of", kind), "in": "round.look"}
        record[f"{kind}_sent"] = {"of": f"{kind}_end", "in": "round.look"}

    def phase(name, x, y):
        ends = {f"{kind}_end": f"item.{y}[0:{receivers(kind)}]" for kind in KINDS}
        return {"clamp": {"pre": f"item.{x}", "gates": "item.gate", **ends}, "phase": name}

    rows = [{name: column[k] for name, column in ACTIVITY.items()} for k in range(ROWS)]
    look = [{"clamp": {"pre": "item.xm", "gates": "item.gate"}, "update": "*_end"}]
    learn = [phase("minus", "xm", "ym"), phase("plus", "xp", "yp"), {"learn": list(KINDS)}]
    one_row = {"trials": 1, "start": "pass - 1"}
    stages = {"look": {"run": look, **one_row}, "learn": {"run": learn, **one_row}}
    return {
        "regions": regions,
        "rules": {"tested": {"plugin": rule, "rate": RATE}
                  | ({} if rule == "oja" else {"decay": DECAY})},
        "projections": projections,
        "data": {"items": {"rows": [{**row, "gate": g} for row, g in zip(rows, GATES)]}},
        "protocol": {"round": {"repeat": 2 * ROWS + 1, "on": "items", "stages": stages}},
        "record": record,
    }


def weights(out, kind):
    """Indexed by round, bank, receiver and sender."""
    frames = recording(out, kind)
    if kind.startswith("tied_back"):
        frames = frames.transpose(0, 2, 1)
    return frames.reshape(2 * ROWS + 1, -1, receivers(kind), SENDERS)


def synapses(kind, at_birth):
    """Which exist. Random wiring is read from the weights, once its counts prove right."""
    j, i = np.indices(at_birth.shape)
    if kind == "sparse":
        assert ((at_birth != 0).sum(axis=1) == FAN_IN).all()
    if kind == "tied_back_sparse":
        assert ((at_birth != 0).sum(axis=0) == FAN_IN).all()
    if kind == "sparse_half":
        assert ((at_birth != 0).sum(axis=1) == 20).all() and not at_birth[i == j].any()
    if "sparse" in kind:
        return at_birth != 0
    exist = {
        "no_self": i != j,
        "growing_no_self": i != j,
        "one_to_one": i == j,
        "pools": i // (SENDERS // POOLS) == j // (RECEIVERS // POOLS),
    }.get(kind, i >= 0)
    assert ((at_birth != 0) == (exist & ("growing" not in kind))).all()
    return exist


def check(out, kind, equation):
    frames, sent = weights(out, kind), recording(out, f"{kind}_sent")
    exist = synapses(kind, frames[0, 0])
    for turn in range(2 * ROWS):
        xm, ym, xp, yp = (column[turn % ROWS] for column in ACTIVITY.values())
        ym, yp = ym[: receivers(kind)], yp[: receivers(kind)]
        gates = GATES[turn % ROWS] if kind == "gated" else [1]
        banks = list(zip(gates, frames[turn], strict=True))
        where = f"{kind}, round {turn + 1}"
        expected = [w + gate * exist * equation(w, xm, ym, xp, yp) for gate, w in banks]
        np.testing.assert_allclose(frames[turn + 1], expected, atol=2e-6, err_msg=where)
        expected = sum(gate * w @ xm for gate, w in banks)
        np.testing.assert_allclose(sent[turn], expected, atol=2e-5, err_msg=where)


@pytest.mark.parametrize("rule", EQUATIONS)
def test_rule_follows_its_equation_with_the_same_bits_on_all_kernels(fornix, tmp_path, rule):
    config = write_config(tmp_path, **network(rule))
    for simd in ("scalar", "avx2", "avx512"):
        fornix("run", config, "--out", simd, env={"FORNIX_SIMD": simd})
    for kind in KINDS:
        check(tmp_path / "scalar", kind, EQUATIONS[rule])
        for simd in ("avx2", "avx512"):
            for name in (kind, f"{kind}_sent"):
                scalar = recording(tmp_path / "scalar", name)
                assert np.array_equal(scalar, recording(tmp_path / simd, name)), (simd, name)
