"""`fornix ablate`: each ablation equals the config edited by hand; statistics equal SciPy's."""

import numpy as np
import pandas as pd
import pytest
import toy
from scipy import stats

TWO_RULES = 'projections = { fixed = { rule = { plugin = "hebbian"; rate = 0.01; }; }; };'


def values(folder, condition):
    return list(pd.read_csv(folder / "results.csv").query("condition == @condition").value)


@pytest.mark.parametrize(
    "option, word, by_hand",
    [
        ("rule", "cues_out=oja", 'rules = { learning = { plugin = "oja"; }; };'),
        (
            "rule",
            "learning=hebbian:decay=0.5",
            'rules = { learning = { plugin = "hebbian"; decay = 0.5; }; };',
        ),
        (
            "rule",
            "fixed=oja:rate=0.3",
            'projections = { fixed = { rule = { plugin = "oja"; rate = 0.3; }; }; };',
        ),
        ("rule", "fixed=learning", 'projections = { fixed = { rule = "learning"; }; };'),
        ("lesion", "fixed", "projections = { fixed = { gain = 0; }; };"),
        ("lesion", "fixed+cues_out", 'interventions = { x = { lesion = "out"; }; };'),
        ("lesion", "fixed@test", 'protocol = { test = { lesion = "fixed"; }; };'),
        (
            "lesion",
            "cues:50%",
            'interventions = { ablation = { lesion = "cues"; share = 0.5; }; };',
        ),
        ("freeze", "out", "params = { rate = 0; };"),
    ],
)
def test_an_ablation_equals_the_edit(fornix, tmp_path, option, word, by_hand):
    toy.write(tmp_path)
    toy.write(tmp_path, by_hand, "edited.cfg")
    fornix("ablate", "toy.cfg", f"--{option}", word, "--out", "a")
    fornix("run", "edited.cfg", "--out", "b")
    intact, ablated = toy.names(tmp_path / "a")
    assert ablated == (word if option == "rule" else f"{option}={word}")
    assert values(tmp_path / "a", ablated) == values(tmp_path / "b", "baseline")
    assert values(tmp_path / "a", ablated) != values(tmp_path / "a", intact)


def test_what_a_swap_aims_at(fornix, tmp_path):
    toy.write(tmp_path, TWO_RULES)
    aims = {
        "all": ["oja", "oja"],
        "*_out": ["oja", "hebbian"],
        "hebbian": ["delta", "oja"],
        "learning": ["oja", "hebbian"],
        "fixed,delta": ["oja", "oja"],
    }
    fornix("ablate", "toy.cfg", *[f"--rule={aim}=oja" for aim in aims], "--out", "out")
    conditions = toy.manifest(tmp_path / "out")["conditions"][1:]
    assert [[p["rule"] for p in c["projections"]] for c in conditions] == list(aims.values())


def test_a_swap_says_what_it_drops(fornix, tmp_path):
    toy.write(tmp_path, 'rules = { learning = { post_minus = "@minus"; }; };')
    said = fornix("ablate", "toy.cfg", "--rule", "all=oja,chl").stderr
    assert "oja takes over rate from delta, but not post_minus" in said
    assert "chl takes over rate, post_minus from delta\n" in said


def test_each_in_every_condition(fornix, tmp_path):
    toy.write(tmp_path, 'conditions = { a = {}; b = { projections = { remove = ["fixed"]; }; }; };')
    fornix("ablate", "toy.cfg", "--each", "--lesion", "out", "--subjects", 2, "--out", "out")
    shared = ["lesion=out", "lesion=cues", "lesion=cues_out", "freeze=cues_out"]
    wanted = {"a": None, "b": "a", "a:lesion=fixed": "a"}
    wanted.update({f"{group}:{ablation}": group for group in "ab" for ablation in shared})
    conditions = toy.manifest(tmp_path / "out")["conditions"]
    assert {c["name"]: c["baseline"] for c in conditions} == wanted


@pytest.mark.parametrize("options, step", [([], 5), (["--step", 2], 2)])
def test_comparisons_agree_with_scipy(fornix, tmp_path, options, step):
    toy.write(tmp_path)
    ablations = "--each --rule all=oja --lesion fixed@test --measure learn.error".split()
    done = fornix("ablate", "toy.cfg", *ablations, *options, "--subjects", 9, "--out", "out")
    results = pd.read_csv(tmp_path / "out/results.csv").query("stage == 'learn' and step == @step")
    wide = results.pivot(index="subject", columns="condition", values="value")
    table = pd.read_csv(tmp_path / "out/comparisons.csv").query("stage == 'learn'")
    assert list(table.query("note != 'ok'").condition) == ["lesion=fixed@test"]
    assert set(table.step) == {step}
    tested = table.query("note == 'ok'").sort_values("p")
    for row in tested.itertuples():
        difference = wide[row.condition] - wide.baseline
        np.testing.assert_allclose(
            [row.difference, row.ci_low, row.ci_high, row.effect_size, row.p],
            [
                difference.mean(),
                *stats.t.interval(0.95, 8, difference.mean(), stats.sem(difference)),
                difference.mean() / difference.std(),
                stats.ttest_rel(wide[row.condition], wide.baseline).pvalue,
            ],
            rtol=1e-7,
        )
    holm = np.maximum.accumulate(tested.p * np.arange(len(tested), 0, -1)).clip(upper=1)
    np.testing.assert_allclose(tested.p_holm, holm)
    shown = [line.split()[0] for line in done.stdout.splitlines()[4:]]
    assert list(wide.mean()[shown]) == sorted(wide.mean(), reverse=True)


def test_pairs_lose_subjects_that_diverge_on_either_side(fornix, tmp_path):
    toy.write(tmp_path, toy.SOME_DIVERGE)
    fornix("ablate", "toy.cfg", "--lesion", "fixed", "--subjects", 20, "--out", "out")
    lost = pd.read_csv(tmp_path / "out/diverged.csv").subject.nunique()
    row = pd.read_csv(tmp_path / "out/comparisons.csv").set_index("measure").loc["level"]
    assert lost and (row.n, row.diverged) == (20 - lost, lost)


def test_each_rule_at_its_own_best_rate(fornix, tmp_path):
    toy.write(tmp_path)
    options = "--rule all=hebbian --vary params.rate=0.003:300:x10 --measure test.error"
    done = fornix("ablate", "toy.cfg", *options.split(), "--best", "lowest", "--out", "out")
    summary = pd.read_csv(tmp_path / "out/summary.csv")
    means = summary.query("stage == 'test' and measure == 'error'").set_index("condition")["mean"]
    swapped = means.index.str.startswith("all=")
    best = pd.read_csv(tmp_path / "out/best.csv").iloc[0]
    assert (best.condition, best.baseline) == (means[swapped].idxmin(), means[~swapped].idxmin())
    assert best.condition.split("=")[-1] != best.baseline.split("=")[-1]
    assert "each at its best point" in done.stdout and "6 of 6 diverged" in done.stdout


@pytest.mark.parametrize("rates, at_edge", [("0.01,0.02,0.001", True), ("0.3,0.001,300", False)])
def test_a_best_point_at_an_edge_of_the_grid_is_named(fornix, tmp_path, rates, at_edge):
    toy.write(tmp_path)
    options = f"--vary params.rate={rates} --measure test.error --best lowest"
    said = fornix("run", "toy.cfg", *options.split()).stdout
    assert ("may do better" in said) == said.endswith("may do better: rate=0.02\n") == at_edge


@pytest.mark.parametrize(
    "options, cause",
    [
        ("", "nothing to ablate"),
        ("--rule oja", "PROJECTIONS=RULE"),
        ("--rule cues_ot=oja", "did you mean 'cues_out'"),
        ("--rule all=ojja", "did you mean 'oja'"),
        ("--rule all=oja:rte=1", "did you mean 'rate'"),
        ("--rule all=oja,", "--rule"),
        ("--rule all=delta:pre=@later", "later"),
        ("--lesion oot", "did you mean 'out'"),
        ("--lesion out,out", "two conditions"),
        ("--lesion out@tst", "did you mean 'test'"),
        ("--lesion out:2", "share"),
        ("--freeze fixed", "no weights that could change"),
    ],
)
def test_bad_ablations(fornix, tmp_path, options, cause):
    toy.write(tmp_path)
    assert cause in fornix("ablate", "toy.cfg", "--out", "out", *options.split(), status=2).stderr
    assert not (tmp_path / "out").exists()


def test_a_long_ranking_shows_what_the_config_makes_claims_about(fornix, tmp_path):
    claim = 'stage = "learn"; measure = "error"; step = 1; within = [0, 1];'
    toy.write(tmp_path, f"subjects = 2; expect = {{ x = {{ {claim} }}; }};")
    lines = fornix("ablate", "toy.cfg", "--each", "--vary", "params.epochs=1:4").stdout.splitlines()
    assert "learn.error" in lines and lines[-1] == "--measure also shows: test.error"


def test_a_rule_that_no_step_would_run(fornix, tmp_path):
    steps = '"probe", { phase = "plus"; clamp = { out = "item.target"; }; }'
    unused = 'spare = ( "probe", { phase = "plus"; }, { learn = "all"; } );'
    toy.write(tmp_path, f'trials = {{ train = ( {steps}, {{ learn = "cues_out"; }} ); {unused} }};')
    said = fornix("ablate", "toy.cfg", "--rule", "fixed=oja", status=2).stderr
    assert "fixed=oja would change nothing" in said
    said = fornix("ablate", "toy.cfg", "--rule", "fixed,delta=oja").stderr
    assert "takes in fixed, so the rule is idle there" in said
