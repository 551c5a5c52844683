"""The promises of docs/input.md, and faults that users of other simulators have met."""

import itertools
import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import toy

SAVE = "protocol = { learn = { save = true; }; };"


def run(fornix, more, *options, out="out", **keywords):
    toy.write(fornix.folder, more)
    return fornix("run", "toy.cfg", "--out", out, *options, **keywords)


@pytest.mark.parametrize(
    "more, words",
    [
        ("regions = { output = { gain = 2; }; };", "regions.output"),
        ('regions = { remove = ["out"]; output = { plugin = "rate"; size = 2; }; };',
         "did you mean 'output'"),
        ("projections = { fixed = { gian = 2; }; };", "did you mean 'gain'"),
        ("projections = { fixed = { fan_in = 2; }; };", "fan_in"),
        ("projections = { fixed = { rate = 0.5; }; };", "projections.fixed"),
        ("rules = { learning = { momentum = 0.5; }; };", "momentum"),
        ("trials = { probe = ({ update = \"out\"; gain = { fxed = 2; }; }); };", "'fixed'"),
        ("conditions = { a = { regions = { uot = { gain = 2; }; }; }; };", "regions.uot"),
    ],
)
def test_no_setting_is_lost_to_a_wrong_name(fornix, more, words):
    assert words in run(fornix, more, status=2).stderr


def test_watching_a_subject_changes_none_of_its_draws(fornix, tmp_path):
    noisy = "regions = { out = { noise = 0.1; }; };"
    watching = """measures = { luck = "random()"; };
    protocol = { learn = { measure = ["luck", "error"]; save = true; };
                 peek = { before = "test"; fork = true; run = "train"; on = "items"; }; };"""
    run(fornix, noisy, "--jobs", 1, out="alone")
    run(fornix, noisy + toy.RECORD + watching, "--jobs", 3, out="watched")
    alone, watched = (pd.read_csv(tmp_path / out / "results.csv") for out in ("alone", "watched"))
    assert alone.equals(watched.query("measure != 'luck'").reset_index(drop=True))


def test_activity_is_reset_and_weights_are_kept(fornix, tmp_path):
    run(fornix, """protocol = { rest = { run = ({ reset = "all"; }); }; };
        record = { w = { of = "cues_out"; every = "stage"; };
                   y = { of = "out"; every = "stage"; }; };""")
    w, y = (np.load(tmp_path / f"out/arrays/baseline/{name}.1.npy") for name in "wy")
    assert y[-2].all() and not y[-1].any()
    assert w[-2].all() and np.array_equal(w[-1], w[-2])


def peak_kilobytes(fornix, more):
    toy.write(fornix.folder, more)
    command = [fornix.path, "run", "toy.cfg", "--subjects", "1", "--out", "out", "--overwrite"]
    # A child of this process would start with its peak, so a small one stands between them.
    script = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
              "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    done = subprocess.run(["/usr/bin/python3", "-S", "-c", script, *command], cwd=fornix.folder,
                          capture_output=True, text=True, check=True)
    return int(done.stdout.split()[-1])


def test_a_long_run_does_not_grow(fast_fornix):
    """300 000 passes would show a leak of 16 bytes in each, recorded or not."""
    life = """data = {{ made = {{ plugin = "noisy"; from = "items"; column = "cue"; }};
                      kept = {{ capture = {{ y = "out"; }}; }}; }};
    record = {{ y = {{ of = "out"; }}; }};
    protocol = {{ life = {{ repeat = {}; stages = {{ day = {{
      fork = true; make = "made"; clear = "kept"; on = "made"; track = "error";
      run = ("train", {{ capture = "kept"; }}); }}; }}; }}; }};"""
    short, long = (peak_kilobytes(fast_fornix, life.format(count)) for count in (10, 300000))
    assert long < short + 3000


@pytest.mark.parametrize("name", ["{folder}/rate", "{folder}/rate.so", "./rate", "../plugins/rate"])
def test_a_config_cannot_name_a_library(fornix, tmp_path, build, name):
    shutil.copy(build / "plugins/rate.so", tmp_path)
    more = f'regions = {{ out = {{ plugin = "{name.format(folder=tmp_path)}"; }}; }};'
    assert "regions.out.plugin" in run(fornix, more, status=2).stderr


@pytest.mark.parametrize(
    "more, status",
    [
        ('vary = { path = "params.rate"; values = [0.1, 0.2, 0.3];'
         'labels = ["../../../x", "/x", ".."]; };', 0),
        ('vary = ["title=../../../x,.."];', 0),
        ('data = { items = { file = "../home/./items.csv"; }; };', 0),
        ('protocol = { test = { save = "../../../x"; }; };', 2),
        ('protocol = { test = { save = { file = "../../../x"; }; }; };', 2),
        ('record = { x = { of = "out"; file = "../../../x"; }; };', 2),
        ('record = { "../../../x" = { of = "out"; }; };', 2),
        ('vary = ["record.../x.of=out,cues"];', 2),
        ('out = "../x";', 2),
    ],
)
def test_nothing_is_written_outside_the_output_folder(fornix, tmp_path, more, status):
    home = tmp_path / "deep/down/home"
    toy.write(home, SAVE + toy.RECORD, "first.cfg")
    (home / "toy.cfg").write_text(f'extends = "first.cfg"; subjects = 1; {more}')
    before = toy.files(tmp_path)
    fornix("run", "toy.cfg", "--out", "out", cwd=home, status=status)
    after = toy.files(tmp_path)
    assert {name: data for name, data in after.items() if "/home/out/" not in name} == before
    assert status or any(name.endswith("learn.1.npz") for name in after)


def test_no_failed_write_leaves_a_file_half_done(fast_fornix, compile_plugin, root, tmp_path):
    failing = compile_plugin(root / "tests/broken/failing-disk.c")
    # The recording is longer than the writer's buffer.
    more = SAVE + 'record = { w = { of = "cues_out"; }; }; subjects = 1;'
    options = "--set", "params.epochs=800", "--set", "protocol.learn.every=400", "--jobs", 1
    run(fast_fornix, more, *options, out="whole")
    whole = toy.files(tmp_path / "whole")
    blamed = set()
    for call in itertools.count(1):
        out = tmp_path / f"out{call}"
        disk = {"LD_PRELOAD": failing, "FAIL_CALL": call}
        done = run(fast_fornix, more, *options, out=out, env=disk, status=None)
        if "the disk failed" not in done.stderr:
            break
        assert done.returncode == 1 and "No space left" in done.stderr, done.stderr
        blamed |= {name for name in whole if name in done.stderr}
        for name, data in toy.files(out).items():
            running = name == "manifest.json" and b'"running"' in data
            assert name == "subjects.journal" or running or data == whole[name], name
        run(fast_fornix, more, *options, "--resume", out=out)
        assert toy.files(out) == whole
    assert done.returncode == 0 and toy.files(out) == whole
    assert {"arrays/baseline/w.1.npy", "arrays/baseline/learn.1.npz"} <= blamed


def test_a_locale_with_a_decimal_comma_changes_nothing(fornix, tmp_path):
    (tmp_path / "map").write_text(
        "<code_set_name> ASCII\n<escape_char> /\nCHARMAP\n<U0000>..<U007F> /x00\nEND CHARMAP\n")
    (tmp_path / "source").write_text(
        'LC_NUMERIC\ndecimal_point "<U002C>"\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n')
    subprocess.run("localedef --quiet -c -f ./map -i ./source ./comma".split(), cwd=tmp_path)
    comma = {"LOCPATH": str(tmp_path), "LC_NUMERIC": "comma", "LC_ALL": ""}
    shown = subprocess.check_output(["locale", "decimal_point"], env={**os.environ, **comma})
    assert shown == b",\n"
    (tmp_path / "halves.csv").write_text(toy.ITEMS.replace(",1,", ",0.5,"))
    more = SAVE + 'data = { items = { file = "halves.csv"; }; };'
    options = "--vary", "params.rate=0.05,0.25"
    plain = run(fornix, more, *options, out="plain")
    assert run(fornix, more, *options, env=comma).stdout == plain.stdout
    assert toy.files(tmp_path / "out") == toy.files(tmp_path / "plain")


def test_a_results_folder_of_version_1_still_runs_and_reports(fornix, root, tmp_path):
    """Never make this folder again. A new version of a format gets a folder beside it."""
    old = shutil.copytree(root / "tests/cli/results-version-1", tmp_path / "old")
    fornix("run", "old/config.cfg", "--out", "new")
    for name in ("results.csv", "summary.csv", "comparisons.csv"):
        then, now = pd.read_csv(old / name), pd.read_csv(tmp_path / "new" / name)
        pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-3, atol=1e-6)
    fornix("report", "old")
    assert "long:lesion=fixed" in (old / "report.html").read_text(encoding="utf-8")
