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


@pytest.mark.parametrize("more", [toy.RECORD, toy.SOME_DIVERGE], ids=["recording", "diverging"])
def test_an_ablation_over_a_grid(fornix, tmp_path, more):
    toy.write(tmp_path, more)
    options = ["--rule", "learning=chl,oja", "--lesion", "fixed", "--vary", "params.rate=0.1,0.2"]
    same_on_one_and_four(fornix, tmp_path, "ablate", "toy.cfg", *options, "--subjects", 40)


@pytest.mark.parametrize(
    "config, settings",
    [
        ("schema/learn.cfg", ["--set", "params.epochs=5"]),
        ("dual-network/extract.cfg", ["--set", "params.subset=1"]),
        ("pavlov/xor.cfg", []),
    ],
)
def test_a_model(fornix, root, tmp_path, config, settings):
    arguments = ["run", root / "configs" / config, *settings, "--subjects", 4]
    same_on_one_and_four(fornix, tmp_path, *arguments)
