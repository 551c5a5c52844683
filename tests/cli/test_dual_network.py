"""The dual-network model's configs, and the hippocampus at scale."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def run(fast_fornix, root, tmp_path):
    """Runs a config of the model, and returns its results with the output folder."""
    def results(name, *arguments, env=None):
        out = tmp_path / f"out{len(list(tmp_path.glob('out*')))}"
        fast_fornix("run", root / "configs" / "dual-network" / f"{name}.cfg", "--out", out,
                    *arguments, env=env)
        return pd.read_csv(out / "results.csv"), out
    return results


def font(path):
    return pd.read_csv(path, index_col="name")


@pytest.mark.parametrize("name, claims", [
    ("extract", 2), ("cortex", 3), ("hopfield", 1), ("reverberant", 2)])
def test_claims_hold(fast_fornix, root, name, claims):
    done = fast_fornix("verify", root / "configs" / "dual-network" / f"{name}.cfg")
    assert done.stdout.endswith(f"{claims} passed, 0 failed\n")


@pytest.mark.parametrize("name, condition, stage, measure, low, high", [
    ("strict", "each_block", "score", "epochs_used", 2, 45),
    ("global", "subset=2", "score", "perfect", 0.7, 1),
    ("relaxed", "hetero:subset=2", "score", "perfect", 0.8, 1),
    ("mechanisms", "scrambled", "score", "perfect", 1, 1),
    ("output-as-input", "subset=3", "pooled", "goodness", 0.88, 1),
    ("cue-pairs", None, "with_noisy", "goodness", 0.1, 0.6),
    ("pseudorehearsal", "extracted", "consolidate", "goodness", 0.65, 0.9)])
def test_two_subjects_of_the_longer_experiments(run, name, condition, stage, measure, low, high):
    results, _ = run(name, "--subjects", 2, *(["--condition", condition] if condition else []))
    values = results.query("stage == @stage and measure == @measure").value
    assert len(values) == 2 and low <= values.mean() <= high


@pytest.mark.parametrize("hetero, case", [(0, "upper"), (1, "lower")])
def test_scores_agree_with_the_recorded_pictures(run, root, hetero, case):
    results, out = run("pictures", "--set", "params.subset=2", "--set", f"params.hetero={hetero}")
    pictures = np.load(next(out.rglob("recalled*.npy")))
    assert pictures.shape == (100, 7, 7)
    outputs = {tuple(picture.ravel()) for picture in pictures}
    targets = set(map(tuple, font(root / f"configs/parts/letters-{case}.csv").values[:10]))
    scores = dict(zip(results.measure, results.value))
    assert scores == {"perfect": len(outputs & targets) / 10,
                      "spurious": len(outputs - targets) / 10}
    assert scores["perfect"] > 0.5 and scores["spurious"] > 0


def test_the_font_is_upright(root):
    capitals = font(root / "configs/parts/letters-upper.csv")
    assert "".join(capitals.index) == "ABCDEFGHIJKLMNOPQRSTUVWXY"
    rows = ["".join("#" if pixel < 0 else "." for pixel in row)
            for row in capitals.loc["L"].values.reshape(7, 7)]
    assert rows == ["#......"] * 6 + ["#######"]


def test_every_kernel_set_gives_the_same_bytes(run):
    small = ["--subjects", 1, "--set", "params.subset=2", "--set", "params.epochs=4",
             "--set", "params.cortex_epochs=3", "--set", "params.cues=3",
             "--set", "regions.ca3.timing=asynchronous"]
    folders = [run("reverberant", *small, env={"FORNIX_SIMD": simd})[1]
               for simd in ("scalar", "avx2", "avx512")]
    assert len({(out / "results.csv").read_bytes() for out in folders}) == 1


def test_the_thesis_font_can_take_its_place(run, shared):
    results, _ = run("cortex", "--condition", "subset=2",
                     "--set", f"data.capitals.file={shared}/data/letters-upper.csv")
    assert 0.74 <= results.query("stage == 'sequential'").value.mean() <= 0.80


def test_a_small_rat_completes_patterns(fast_fornix, root):
    done = fast_fornix("verify", root / "configs/scale/rat-hippocampus.cfg",
                       "--set", "params.scale=0.02")
    assert done.stdout.endswith("2 passed, 0 failed\n")
