"""Theremin's experiments. test_theremin_steps.py holds the circuit itself to its equations."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from configs_and_results import recording, results, write_config

ODD = {"dg": 701, "ca3": 173, "ca1_pool": 53}
BRIEF = {**ODD, "list": 3, "ab_limit": 1, "limit": 2, "quarter": 9}


def run(fornix, tmp_path, name, *options, command="run", out="out", env=None, **keys):
    config = write_config(tmp_path, **{"extends": f"theremin/{name}.cfg", "subjects": 1, **keys})
    fornix(command, config, "--out", out, "--quiet", "--jobs", 1, *options, env=env)
    return results(tmp_path / out)


def series(table, measure, **where):
    for column, value in {"measure": measure, **where}.items():
        table = table[table[column] == value]
    return table.value.to_numpy()


def test_activation_curve(fornix, tmp_path):
    known = {-0.04: 0, -0.005: 0.008989, 0: 0.094768, 0.005: 0.286967, 0.01: 0.479167,
             0.03: 0.742268, 0.1: 0.909091}
    size = len(known)
    config = write_config(
        tmp_path,
        regions={"drive": {"plugin": "input", "size": size},
                 "cells": {"plugin": "leabra", "size": size, "inhibition": 0,
                           "excitation_tau": 1, "potential_tau": 1}},
        projections={"p": {"from": "drive", "to": "cells", "plugin": "one-to-one", "init": 1}},
        data={"items": {"rows": [{"drive": [0.04 + x for x in known]}]}},
        protocol={"go": {"on": "items", "run": [{"clamp": {"drive": "item.drive", "cells": 0.5}},
                                                {"update": "cells"}]}},
        record={"cells": {"of": "cells"}})
    fornix("run", config, "--out", "out")
    assert recording(tmp_path / "out", "cells")[0] == pytest.approx([*known.values()], abs=3e-6)


def test_scales_of_a_new_subject_in_the_second_quarter(fornix, tmp_path):
    scales = {"Input_ECin": 2 / 3, "ECout_ECin": 1 / 3, "ECin_DG": 1 / 17, "ECin_CA3": 1 / 119,
              "CA3_CA3": 1 / 28, "mossy": 4 / 21, "CA3_CA1": 1 / 24, "ECout_CA1": 1 / 36,
              "CA1_ECout": 1 / 3, "ECin_CA1": 0}
    regions = ["Input", "ECin", "DG", "CA3", "CA1", "ECout"]
    probes = {name: {"run": ["theta_rest", {"clamp": {name: 0.5}, "update": name}, "hear"]}
              for name in regions}
    config = write_config(
        tmp_path, extends="parts/theremin.cfg", protocol=probes,
        trials={"hear": [{"update": regions[1:], "together": True, "gain": {"ECin_CA1": 0}}]},
        record={**{name: {"of": f"{name}.in"} for name in regions[1:]},
                **{name: {"of": name, "in": "Input"} for name in scales}})
    fornix("run", config, "--out", "out")
    for name, scale in scales.items():
        source, target = ("DG_CA3" if name == "mossy" else name).split("_")
        heard = recording(tmp_path / "out", target)[regions.index(source)]
        weights = recording(tmp_path / "out", name)[0]
        assert heard == pytest.approx(scale * 0.5 * weights.sum(1), rel=1e-4), name


def test_activity_levels_of_the_small_network(fast_fornix, root):
    said = fast_fornix("verify", root / "configs/theremin/activity.cfg", "--condition", "small",
                       "--jobs", 1)
    assert said.stdout.endswith("\n39 passed, 0 failed\n")


def test_patterns(fornix, tmp_path):
    pairs = 37
    run(fornix, tmp_path, "testing-effect", params={**ODD, "list": pairs},
        data={"words": {"lists": 2, "lures": True}},
        trials={"look": [{"reset": "Input"}]}, expect={"replace": True},
        conditions={"replace": True},
        protocol={"replace": True, **{name: {"run": "look", "on": name}
                                      for name in ("studied", "again", "tested")}},
        record={"patterns": {"of": "item.pattern"}})
    sessions = recording(tmp_path / "out", "patterns").reshape(3, 3, pairs, 6, 49)
    assert set(np.unique(sessions)) == {0, 1} and (sessions.sum(-1) == 10).all()
    ab, ac, lures = sessions[0]
    assert (ab[:, 0] == ac[:, 0]).all()
    vocabularies = [ab[:, 0], ab[:, 1], ac[:, 1], lures[:, 0], lures[:, 1]]
    assert len({word.tobytes() for words in vocabularies for word in words}) == 5 * pairs
    assert all(np.triu(words @ words.T, 1).max() <= 5 for words in vocabularies)
    contexts = sessions[0, :, :, 2:].reshape(3, -1, 49)
    prototypes = (contexts.mean(1) > 0.4).astype(float)
    assert (np.einsum("lwu,lu->lw", contexts, prototypes) == 7).all()
    assert np.triu(prototypes @ prototypes.T, 1).max() <= 5
    assert ((sessions[1:] * sessions[:-1]).sum(-1) == [10, 10, 9, 9, 9, 9]).all()


@pytest.mark.parametrize(
    "params, switches_by_criterion",
    [({"list": 7}, True), ({"list": 1}, True),
     ({"list": 5, "ca3": 11, "ab_limit": 3, "limit": 5}, False)])
def test_protocol_and_scoring_at_odd_sizes(fast_fornix, tmp_path, params, switches_by_criterion):
    params = {**ODD, "ab_limit": 15, "limit": 30, **params}
    tested = {"output": "ECout@recall", "given": "ECin@minus", "target": "item.pattern"}
    table = run(fast_fornix, tmp_path, "ab-ac", params=params,
                record={"taught": {"of": "item.row + ab.rows * on_ac", "in": "learn.a?"},
                        **{name: {"of": of, "in": "learn.test"} for name, of in tested.items()}})
    pairs = params["list"]
    output, given, target = (recording(tmp_path / "out", name).reshape(-1, 3, pairs, 294)
                             for name in tested)
    missing = (target == 1) & (given < 0.5)
    misses = (missing & (output < 0.5)).sum(-1) / missing.sum(-1)
    intrusions = ((target == 0) & (output > 0.5)).sum(-1) / 234
    ab, ac, lures = ((misses < 0.34) & (intrusions < 0.34)).mean(-1).T
    for name, recall in {"ab_recall": ab, "ac_recall": ac, "lure_recall": lures}.items():
        assert series(table, name) == pytest.approx(recall)

    on_ab = min([*np.flatnonzero(ab == 1) + 1, params["ab_limit"]])
    epochs = min([*np.flatnonzero(ac[on_ab:] == 1) + on_ab + 1, params["limit"]])
    assert (ab[on_ab - 1] == 1) == switches_by_criterion
    taught = np.sort(recording(tmp_path / "out", "taught").reshape(epochs, pairs))
    assert (taught == np.arange(pairs) + pairs * (np.arange(epochs) >= on_ab)[:, None]).all()
    assert series(table, "epochs") == [epochs] and len(ab) == epochs
    assert series(table, "ab_memory") == pytest.approx([ab[-1]])


def test_only_the_2022_timing_stores_the_last_pair_before_the_test(fast_fornix, tmp_path):
    for name, first in {"ab-ac": 2 / 3, "timing-2022": 1}.items():
        table = run(fast_fornix, tmp_path, name, out=name, params={"list": 3, "limit": 1})
        assert series(table, "ab_recall") == pytest.approx([first])


def test_each_variant_changes_what_it_should(fast_fornix, tmp_path):
    """Each departs from Theremin first in the stage named, and not before."""
    stages = ["pretrain.encoder", "learn.ab", "learn.test"]
    departs = {"no-pretrain": 0, "theta-phase": 0, "no-edl": 1, "no-dg-learn": 1,
               "no-strong-ltd": 1, "no-dyn-mf": 2}
    seen = {}
    for name in ["ab-ac", *departs]:
        run(fast_fornix, tmp_path, name, out=name, params={**BRIEF, "limit": 1},
            record={**{f"s{k}": {"of": "CA1@recall", "in": at} for k, at in enumerate(stages)},
                    "dg": {"of": "ECin_DG", "in": "learn.ab"}})
        seen[name] = [recording(tmp_path / name, f"s{k}") for k in range(3)]
        weights = recording(tmp_path / name, "dg")
        assert np.array_equal(weights[0], weights[-1]) == (name == "no-dg-learn")
    for name, stage in departs.items():
        assert [*map(np.array_equal, seen[name], seen["ab-ac"])].index(False) == stage, name


def test_rules_swap_onto_ca3(fornix, tmp_path):
    paths = ["ECin_CA3", "CA3_CA3"]
    run(fornix, tmp_path, "ab-ac", "--rule", "*_CA3=hebbian,oja,chl,delta", command="ablate",
        params={**BRIEF, "pretraining": 0, "list": 2},
        record={name: {"of": name, "every": "stage", "in": "learn.a?"} for name in paths})
    for name in paths:
        learned = [np.load(path) for path in (tmp_path / "out").rglob(f"{name}.1.npy")]
        assert len(learned) == 5
        assert all(0 <= w.min() and w.max() <= 1 and abs(w[1] - w[0]).max() > 0.01 for w in learned)
        assert len({w.tobytes() for w in learned}) == 5


def test_every_kernel_set_gives_the_same_bits(fast_fornix, tmp_path):
    seen = []
    for simd in ("scalar", "avx2", "avx512"):
        run(fast_fornix, tmp_path, "ab-ac", out=simd, env={"FORNIX_SIMD": simd}, params=BRIEF,
            record={"ca1": {"of": "CA1"}})
        seen.append(recording(tmp_path / simd, "ca1"))
    assert seen[0][-1].max() > 0.5 and all(np.array_equal(seen[0], other) for other in seen[1:])


def test_similarity_by_epoch(fornix, tmp_path):
    table = run(fornix, tmp_path, "similarity-by-epoch", "--condition", "theremin", "--subjects", 1,
                params={**BRIEF, "pretraining": 0}, expect={"replace": True},
                record={"ca3": {"of": "CA3@plus", "in": "learn.test"}})
    pairs = np.triu_indices(3, 1)
    for epoch, patterns in enumerate(recording(tmp_path / "out", "ca3").reshape(2, 9, -1)):
        r = np.corrcoef(patterns)
        for name, value in {"within_ab": r[:3, :3][pairs], "within_ac": r[3:6, 3:6][pairs],
                            "between": np.diag(r[:3, 3:6])}.items():
            assert series(table, name)[epoch] == pytest.approx(value.mean(), abs=1e-5)


def test_similarity_by_cycle_watches_an_ordinary_trial(fast_fornix, tmp_path):
    params = {**BRIEF, "list": 1, "ab_limit": 2, "criterion": 2}
    table = run(fast_fornix, tmp_path, "similarity-by-cycle", "--condition", "theremin",
                params=params, expect={"replace": True})
    regions = ["DG", "CA3", "CA1"]
    run(fast_fornix, tmp_path, "ab-ac", out="plain", params=params,
        record={name: {"of": name, "in": "learn.ab", "every": "cycle"} for name in regions})
    for name in regions:
        trials = recording(tmp_path / "plain", name).reshape(2, 37, -1)[:, 1:]
        expected = [np.corrcoef(state, trial[-1])[0, 1] if np.ptp(state) else 0
                    for trial in trials for state in trial]
        assert series(table, f"{name.lower()}_course") == pytest.approx(expected, abs=1e-3), name


def test_retrieval_practice_leaves_the_encoder_alone(fast_fornix, tmp_path):
    paths = ["CA1_ECout", "ECin_CA3"]
    table = run(fast_fornix, tmp_path, "testing-effect", "--condition", "theremin",
                params={"list": 6},
                record={name: {"of": name, "every": "stage", "in": ["store", "*.test"]}
                        for name in paths})
    encoder, ca3 = (recording(tmp_path / "out", name) for name in paths)
    assert [np.array_equal(encoder[0], after) for after in encoder[1:]] == [False, True]
    assert not any(np.array_equal(a, b) for a, b in itertools.combinations(ca3, 2))
    assert len(series(table, "recalled")) == 2 and series(table, "recalled").min() > 0.5


def assert_learns_ab_then_ac(table, lures):
    for subject in set(table.subject):
        ab, ac = (series(table, name, subject=subject) for name in ("ab_recall", "ac_recall"))
        assert ab.max() == 1 and ac[ab.argmax()] < 0.5 and ac[-1] == 1
    assert series(table, "ab_memory").mean() > 0.5 and series(table, "lures").mean() <= lures


def test_own_patterns(fast_fornix, tmp_path):
    assert_learns_ab_then_ac(run(fast_fornix, tmp_path, "own-patterns", subjects=2), lures=0.2)


def test_the_patterns_of_emergent(fast_fornix, shared, tmp_path):
    names = ["train_ab", "train_ac", "test_ab", "test_ac", "test_lure"]
    table = run(fast_fornix, tmp_path, "own-patterns", subjects=2,
                params={"ec_pools": 12, "ec_pool": 12},
                data={name: {"file": str(shared / f"data/emergent/{name}.tsv")} for name in names})
    assert_learns_ab_then_ac(table, lures=0.1)


@pytest.mark.parametrize("name, model", [
    ("theremin", "Theremin"), ("theta-phase", "ThetaPhase"), ("no-edl", "NoEDL"),
    ("no-dyn-mf", "NoDynMF"), ("no-dg-learn", "NoDGLearn"), ("no-pretrain", "NoPretrain")])
def test_bands_follow_from_the_published_table(fast_fornix, shared, tmp_path, name, model):
    report = {"end": {"report": {"ab_memory": 0, "epochs": 0}}, "replace": True}
    run(fast_fornix, tmp_path, f"published/{name}", "--condition", "small:list=40", subjects=2,
        protocol=report)
    claims = json.loads((tmp_path / "out/manifest.json").read_text())["expectations"]
    table = pd.read_csv(shared / "data/theremin-published.csv").query("figure == 4")
    table = table.set_index(["model", "network", "list_size", "measure"])
    assert len(claims) == (16 if name == "theremin" else 4)
    for claim in claims:
        size, pairs = claim["condition"].split(":list=")
        measure, least = ("ABmem", 0.04) if claim["measure"] == "ab_memory" else ("NEpochs", 0.7)
        row = table.loc[model, size.title(), int(pairs), measure]
        assert claim["published"] == pytest.approx(row["mean"])
        if claim["n"]:
            half = max(least, 3 * row["sem"] * (1 + 30 / claim["n"]) ** 0.5)
            assert claim["within"] == pytest.approx([row["mean"] - half, row["mean"] + half])
