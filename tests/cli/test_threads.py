"""Work for several threads. tools/test.sh also runs this file under ThreadSanitizer."""

import pytest

import toy


def same_on_one_and_four(fornix, folder, *arguments):
    for jobs in (1, 4):
        fornix(*arguments, "--jobs", jobs, "--out", f"jobs-{jobs}")
    one, four = (toy.files(folder / f"jobs-{jobs}") for jobs in (1, 4))
    compared = [name for name in one if name.endswith((".csv", ".npy"))]
    assert "results.csv" in compared
    assert [name for name in compared if one[name] != four[name]] == []


def test_an_ablation_over_a_grid_with_recordings_and_divergence(fornix, tmp_path):
    toy.write(tmp_path, toy.RECORD)
    options = ["--rule", "learning=chl,oja", "--lesion", "fixed", "--vary", "params.rate=0.1,1e4"]
    same_on_one_and_four(fornix, tmp_path, "ablate", "toy.cfg", *options, "--subjects", 40)
    assert (tmp_path / "jobs-4/diverged.csv").exists()


@pytest.mark.parametrize(
    "config, settings",
    [
        ("schema/learn.cfg", ["--set", "params.epochs=5"]),
        ("dual-network/extract.cfg", ["--set", "params.subset=1", "--set", "params.epochs=2"]),
        ("pavlov/xor.cfg", []),
    ],
)
def test_a_model(fornix, root, tmp_path, config, settings):
    arguments = ["run", root / "configs" / config, *settings, "--subjects", 4]
    same_on_one_and_four(fornix, tmp_path, *arguments)
