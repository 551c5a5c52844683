"""`fornix run` and `check`: conditions, grids, the output folder and its tables."""

import os
import pty
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import toy
from scipy import stats


def test_without_out_a_short_table_is_printed_and_nothing_written(fornix, tmp_path):
    toy.write(tmp_path, toy.RECORD)
    before = toy.files(tmp_path)
    done = fornix("run", "toy.cfg", "--set", "params.epochs=500")
    assert len(done.stdout.splitlines()) == 6 and "at step 1" in done.stdout
    assert "no recordings" in done.stderr
    assert toy.files(tmp_path) == before


def test_summary_agrees_with_scipy(fornix, tmp_path):
    toy.write(tmp_path)
    done = fornix("run", "toy.cfg", "--out", "out", "--quiet")
    assert done.stdout + done.stderr == ""
    assert set(toy.files(tmp_path / "out")) == {
        "results.csv", "summary.csv", "config.cfg", "manifest.json", "data/items.csv"
    }
    results = pd.read_csv(tmp_path / "out/results.csv")
    summary = pd.read_csv(tmp_path / "out/summary.csv")
    assert ",".join(results) == "condition,subject,stage,step,measure,value"
    assert ",".join(summary) == "condition,stage,step,measure,n,mean,sd,ci_low,ci_high"
    assert list(results.subject) == sorted(list(range(1, 7)) * 7)
    assert set(results.condition) == {"baseline"} and len(summary) == 7
    groups = results.groupby(["stage", "step", "measure"]).value
    for row in summary.itertuples():
        x = groups.get_group((row.stage, row.step, row.measure))
        interval = stats.t.interval(0.95, len(x) - 1, x.mean(), stats.sem(x))
        np.testing.assert_allclose(row[5:], [len(x), x.mean(), x.std(), *interval], rtol=1e-8)


def test_one_subject_has_no_interval(fornix, tmp_path):
    toy.write(tmp_path)
    fornix("run", "toy.cfg", "--subjects", 1, "--vary", "params.rate=0.1,0.2", "--out", "out")
    assert (tmp_path / "out/summary.csv").read_text().splitlines()[1].endswith(",,,")
    comparisons = pd.read_csv(tmp_path / "out/comparisons.csv")
    assert set(comparisons.note) == {"one pair"} and comparisons.p.isna().all()
    assert comparisons.difference.notna().all()


def test_divergence_is_a_result(fornix, tmp_path):
    toy.write(tmp_path, toy.SOME_DIVERGE)
    done = fornix("run", "toy.cfg", "--subjects", 20, "--out", "out")
    lost = pd.read_csv(tmp_path / "out/diverged.csv")
    assert 0 < len(lost) < 20
    assert f"{len(lost)} of 20 subjects diverged" in done.stderr
    assert "'out'" in done.stderr and "'test', step 1" in done.stderr
    summary = pd.read_csv(tmp_path / "out/summary.csv").set_index("measure")
    assert not summary.isna().any(axis=None)
    assert list(summary.n) == [20, 20 - len(lost), 20]
    wilson = stats.binomtest(len(lost), 20).proportion_ci(method="wilson")
    np.testing.assert_allclose(
        list(summary.loc["diverged", ["mean", "ci_low", "ci_high"]]), [len(lost) / 20, *wilson]
    )
    assert toy.manifest(tmp_path / "out")["conditions"][0]["diverged"] == len(lost)


@pytest.mark.parametrize(
    "values, wanted",
    [
        ("0:0.3:0.1", "0 0.1 0.2 0.3"),
        ("0.3:0:-0.1", "0.3 0.2 0.1 0"),
        ("0.001:0.1:x10,0.5", "0.001 0.01 0.1 0.5"),
        ("0:2", "0 1 2"),
        ("min(1,2),0.5", "min(1,2) 0.5"),
    ],
)
def test_ranges(fornix, tmp_path, values, wanted):
    toy.write(tmp_path)
    fornix("run", "toy.cfg", "--vary", f"params.rate={values}", "--subjects", 1, "--out", "out")
    assert toy.names(tmp_path / "out") == [f"rate={value}" for value in wanted.split()]


def test_a_point_of_a_grid_equals_the_same_run_alone(fornix, tmp_path):
    toy.write(
        tmp_path,
        'vary = ["params.rate=0.1,0.2"];'
        "conditions = { a = {}; b = { subjects = 2; runaway = 1e6; }; };",
    )
    fornix("run", "toy.cfg", "--vary", "params.epochs=1,3", "--condition", "b", "--out", "grid")
    assert toy.names(tmp_path / "grid") == [
        f"b:rate={rate}:epochs={epochs}" for rate in (0.1, 0.2) for epochs in (1, 3)
    ]
    options = "--set params.rate=0.2 --set params.epochs=3 --subjects 2 --out alone"
    fornix("run", "base.inc", *options.split())
    grid = pd.read_csv(tmp_path / "grid/results.csv").query("condition == 'b:rate=0.2:epochs=3'")
    assert list(grid.value) == list(pd.read_csv(tmp_path / "alone/results.csv").value)


def test_options_against_what_conditions_set(fornix, tmp_path):
    toy.write(tmp_path, "conditions = { a = {}; b = { subjects = 2; params = { rate = 0; }; }; };")
    done = fornix("run", "toy.cfg", "--subjects", 3, "--set", "params.rate=0.3", "--out", "out")
    assert [c["finished"] for c in toy.manifest(tmp_path / "out")["conditions"]] == [3, 3]
    assert "1 of 2 conditions keep a value of their own" in done.stderr
    done = fornix("run", "toy.cfg", "--condition", "b", "--set", "params.rate=0.3", status=2)
    assert "would change nothing" in done.stderr


def test_set_may_replace_the_only_use_of_a_param(fornix, tmp_path):
    toy.write(tmp_path)
    fornix("run", "toy.cfg", "--set", "rules.learning.rate=0.3", "--out", "a")
    fornix("run", "a/config.cfg", "--out", "b")
    both = "--set rules.learning.rate=0.3 --set params.rate=1".split()
    assert "nothing uses this param" in fornix("run", "toy.cfg", *both, status=2).stderr


def test_another_plugin_drops_the_settings_that_it_lacks(fornix, tmp_path):
    toy.write(tmp_path, "regions = { out = { min = 0; }; };")
    toy.write(tmp_path, 'regions = { out = { plugin = "cortex"; }; };', "edited.cfg")
    fornix("run", "edited.cfg", "--out", "edited")
    wanted = list(pd.read_csv(tmp_path / "edited/results.csv").value)
    for option, values in ("set", "cortex"), ("vary", "rate,cortex"):
        done = fornix("run", "toy.cfg", f"--{option}=regions.out.plugin={values}", "--out", option)
        assert "regions.out: cortex does not take over min from rate" in done.stderr
        fornix("run", f"{option}/config.cfg", "--out", f"{option}-again")
        for folder in option, f"{option}-again":
            got = list(pd.read_csv(tmp_path / folder / "results.csv").value)
            assert got[-len(wanted):] == wanted
    both = "--set regions.out.plugin=cortex --set regions.out.min=0".split()
    assert "unknown key 'min'" in fornix("run", "toy.cfg", *both, status=2).stderr


def test_set_may_add_the_first_entry_of_a_section(fornix, tmp_path):
    toy.write(tmp_path)
    fornix("run", "toy.cfg", "--set", 'record.seen={ of = "out"; }', "--out", "out")
    assert (tmp_path / "out/arrays/baseline/seen.1.npy").exists()
    assert "'recrd'" in fornix("run", "toy.cfg", "--set", "recrd.seen={}", status=2).stderr


def test_an_option_given_twice_is_noted(fornix, tmp_path):
    toy.write(tmp_path)
    done = fornix(*"run toy.cfg --measure error --measure=level --set seed=1 --set seed=1".split())
    assert done.stderr == "note: --measure takes one value, so only the last counts\n"


def test_the_resolved_config_and_the_command_repeat_the_run(fornix, tmp_path):
    home = tmp_path / "my model"
    toy.write(home, toy.RECORD + "conditions = { a = {}; b = { seed = 5; }; c = {}; };")
    (home / "other").mkdir()
    (home / "other/items.csv").write_text(toy.ITEMS.replace("\n1,0", "\n1,1"))
    options = (
        "--lesion fixed --rule all=oja --vary data.items.file=items.csv,other/items.csv "
        "--condition a --condition b --subjects 2 --seed 18446744073709551615 --out ../first"
    )
    fornix("ablate", "toy.cfg", *options.split(), cwd=home)
    first = toy.files(tmp_path / "first")
    command = shlex.split(toy.manifest(tmp_path / "first")["command"])
    fornix(*command[1:], "--out", "../again", cwd=home)
    assert toy.files(tmp_path / "again") == first

    shutil.rmtree(home)
    fornix("run", "first/config.cfg", "--out", "second")
    second = toy.files(tmp_path / "second")
    del first["manifest.json"], second["manifest.json"]
    assert second == first and "data/2-items.csv" in first


def test_files_inside_varied_groups_move_too(fornix, tmp_path):
    toy.write(tmp_path / "home")
    axis = 'data.items={file="items.csv";},{file="items.csv";count=2;}'
    fornix("run", "toy.cfg", "--vary", axis, "--out", "../a", cwd=tmp_path / "home")
    fornix("run", "a/config.cfg", "--out", "b")
    for name in "results.csv", "config.cfg":
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


AWKWARD = ["=cmd|'x'", 'a,"b" <i>', "NA", "é\nnext"]


@pytest.fixture
def awkward(fornix, tmp_path):
    labels = ", ".join('"%s"' % x.replace('"', '\\"').replace("\n", "\\n") for x in AWKWARD)
    toy.write(
        tmp_path,
        f'vary = ( {{ path = "params.rate"; values = [0, 1, 2, 3]; labels = [{labels}]; }} );'
        + toy.RECORD,
    )
    fornix("run", "toy.cfg", "--subjects", 2, "--out", "out", env={"LC_ALL": "C"})
    return tmp_path / "out"


def test_pandas_reads_awkward_names(awkward):
    wanted = [f"rate={label}" for label in AWKWARD]
    assert list(pd.read_csv(awkward / "results.csv").condition.unique()) == wanted
    assert list(pd.read_csv(awkward / "comparisons.csv").condition.unique()) == wanted[1:]
    for condition in toy.manifest(awkward)["conditions"]:
        assert np.load(awkward / condition["folder"] / "activity.2.npy").shape == (3, 2)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_reads_awkward_names(awkward):
    script = """r <- read.csv("results.csv"); s <- read.csv("summary.csv")
        k <- read.csv("comparisons.csv")
        stopifnot(nrow(r) == 56, length(unique(r$condition)) == 4, is.numeric(r$value),
                  is.numeric(s$ci_low), nrow(k) == 9, is.numeric(k$p_holm))"""
    subprocess.run(["Rscript", "-e", script], cwd=awkward, check=True)


@pytest.mark.parametrize(
    "options",
    [
        "--step 5 --set protocol.learn.every=2",
        "--step 15 --set protocol.learn.repeat=3",
        "--step 7 --vary params.epochs=7,2",
        "--step 9 --set signals.n=9 --set protocol.learn.epochs=n",
    ],
)
def test_a_step_that_some_stage_reaches_is_shown(fornix, tmp_path, options):
    toy.write(tmp_path, "signals = { n = 1; };")
    step = options.split()[1]
    assert step in fornix("run", "toy.cfg", *options.split()).stdout.split()


def test_overwriting_spares_inputs_whatever_their_path(fornix, tmp_path):
    toy.write(tmp_path)
    fornix("run", "toy.cfg", "--out", "{subject}")
    before = toy.files(tmp_path / "{subject}")
    done = fornix("run", "{subject}/config.cfg", "--out", "{subject}", "--overwrite", status=2)
    assert "which this run reads" in done.stderr
    assert toy.files(tmp_path / "{subject}") == before


def test_check_says_what_it_cannot_count(fornix, root):
    assert "Growing projections" in fornix("check", root / "configs/pavlov/xor.cfg").stdout
    assert "Growing" not in fornix("check", root / "configs/gating/learn.cfg").stdout


def test_options_that_replace_the_ablations_of_a_config_say_so(fornix, tmp_path):
    toy.write(tmp_path, 'ablate = { lesion = ["fixed"]; };')
    assert "in place of the config's" in fornix("ablate", "toy.cfg", "--freeze", "out").stderr


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--subjcts 3", "did you mean '--subjects'"),
        ("--subjects 0", "--subjects: '0'"),
        ("--seed 18446744073709551616", "--seed"),
        ("--jobs 0", "--jobs"),
        ("--shard 4/3", "--shard"),
        ("--resume --overwrite", "only one"),
        ("--condition baselin", "did you mean 'baseline'"),
        ("--set titel=x", "did you mean 'title'"),
        ("--set rate=1", "did you mean 'params.rate'"),
        ("--vary rate=1,2", "did you mean 'params.rate'"),
        ("--set params.momentum=1", "in params; there are: rate, epochs\n"),
        ("--set rules.learning.plugin=hebb", "did you mean 'hebbian'"),
        ("--lesion out", "--lesion\n"),
        ("--step 6", "no measure is taken at step 6"),
        ("--step 0", "no measure is taken at step 0"),
        ("--step 2 --measure level", "test.level ends by step 1"),
        ("--step 3 --set params.epochs=6 --set protocol.learn.every=2", "multiples of 2"),
        ("--vary params.rat=1,2", "did you mean 'rate'"),
        ("--vary params.rate=1,1", "twice"),
        ("--vary params.rate=1,,2", "empty"),
        ("--vary params.rate=0:1:0", "never leads there"),
        ("--vary params.rate=0:1:1e-300", "more values"),
        ("--vary params.rate=1:200 --vary params.epochs=1:200", "more than 10000"),
        ("--vary params.epochs=1,-1", "concerns the condition epochs=-1"),
        ("--measure eror", "did you mean 'error'"),
        ("--vary params.rate=0,1 --measure error --best lowest", "learn.error, test.error"),
        ("more.cfg", "takes one config"),
    ],
)
def test_bad_usage_writes_nothing(fornix, tmp_path, options, cause):
    toy.write(tmp_path)
    assert cause in fornix("run", "toy.cfg", "--out", "out", *options.split(), status=2).stderr
    assert not (tmp_path / "out").exists()


def test_all_problems_come_in_one_go(fornix, tmp_path):
    toy.write(tmp_path, 'sead = 1;\nregions = { out = { gian = 2; }; };\nparams = { spare = 1; };')
    said = fornix("check", "toy.cfg", status=2).stderr
    for line, word in (3, "'seed'"), (4, "'gain'"), (5, "spare"):
        assert any(f"toy.cfg:{line}:" in text and word in text for text in said.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        "conditions = 3; vary = 3; ablate = 3; expect = 3; only = 3; skip_expect = 3;",
        'conditions = ( {} ); expect = ( { measure = "level"; } ); title = 1; seed = -1;',
        "conditions = { a = 1; b = { expect = {}; }; }; expect = { x = 1; y = {}; };",
        'vary = ( {}, { path = 1; values = 1; }, { path = "seed"; values = ( {} ); }, "=", "" );',
        'ablate = { rule = [ "", "=", "all=:" ]; lesion = [ "", "@", ":" ]; each = 1; x = 1; };',
        'ablate = { rule = "all=oja"; each = true; }; projections = ( 1, {} ); regions = 2;',
        'ablate = { rule = "fixed=oja,learning"; }; rules = { learning = 1; }; interventions = 1;',
        'ablate = { rule = "fixed=oja"; }; projections = { fixed = { rule = ( 1 ); }; };',
        "compare = { best = 1; measure = 1; step = -1; baseline = 1; x = 1; };",
        "expect = { x = { measure = 1; stage = 1; step = {}; minus = 1; within = 1; }; };",
        'expect = { x = { measure = "level"; within = { a = 1; b = (); }; published = (); }; };',
    ],
)
def test_values_of_the_wrong_kind_are_refused(fornix, tmp_path, text):
    toy.write(tmp_path, text)
    assert "toy.cfg:3:" in fornix("check", "toy.cfg", "--subjects", 2, status=2).stderr


def test_check_prints_sizes(fornix, tmp_path):
    toy.write(tmp_path)
    rows = [line.split() for line in fornix("check", "toy.cfg").stdout.splitlines()]
    assert ["cues_out", "cues", "out", "dense", "delta", "8"] in rows
    assert ["baseline", "6", "6", "16"] in [row[:4] for row in rows]


def test_a_terminal_shows_the_time_left(fast_fornix, tmp_path):
    toy.write(tmp_path)
    ours, theirs = pty.openpty()
    command = [fast_fornix.path, "run", "toy.cfg", "--subjects", "10000000", "--jobs", "1"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        try:
            while b" left" not in shown:
                shown += os.read(ours, 1000)
        finally:
            process.terminate()
    os.close(ours)
    assert b"/10000000 subjects" in shown
