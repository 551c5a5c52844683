"""A config gives the same results through `fornix run`, however it was saved."""

import pytest

CONFIG = """\
# Café: one cue, one outcome
params = { rate = 0.25; };
regions = {
  cues = { plugin = "input"; size = 2; };
  out = { plugin = "rate"; size = 1; };
};
projections = {
  cues_out = { from = "cues"; to = "out"; rule = { plugin = "delta"; rate = "rate"; }; };
};
data = { light = { rows = ( { cs = [1, 0.0]; us = 1; } ); }; };
trials = {
  train = ( { phase = "minus"; clamp = { cues = "item.cs"; }; update = ["out",]; },
            { phase = "plus"; clamp = { out = "item.us"; }; }, { learn = "all"; } );
};
measures = { fear = "out@minus"; };
protocol = { learn = { run = "train"; on = "light"; epochs = 3; measure = ["fear"]; }; };
# no line end"""


def fear(folder):
    rows = (folder / "results.csv").read_text().splitlines()[1:]
    return [float(row.split(",")[-1]) for row in rows]


@pytest.mark.parametrize(
    "encoding, line_end, space",
    [
        ("utf-8", "\n", " "),
        ("utf-8-sig", "\r\n", "\xa0"),
        ("utf-16", "\r\n", " "),
        ("utf-16-be", "\n", " "),
        ("cp1252", "\r", "\xa0"),
    ],
)
def test_saved_forms_agree(fornix, tmp_path, encoding, line_end, space):
    text = CONFIG.replace("\n", line_end).replace(" ", space)
    (tmp_path / "a.cfg").write_bytes(text.encode(encoding))
    fornix("run", "a.cfg", "--out", "out")
    assert fear(tmp_path / "out") == [0, 0.25, 0.4375]


@pytest.mark.parametrize(
    "over, options, words",
    [
        ("params = { rat = 0.5; };", [], "b.cfg:2: params.rat: nothing uses this param"),
        ("params = { rate = 0,5; };", [], "b.cfg:2: write numbers with a decimal point"),
        ("regions = { cues = { size = 2.9; }; };", [], "size: must be a whole number"),
        ("Seed = 2;", [], "b.cfg:2: unknown key 'Seed'; did you mean 'seed'?"),
        ('@include "."', [], "b.cfg:2: .: this is a folder"),
        ("", ["--set", "params.rate=0,5"], "decimal point"),
        ("", ["--set", "regions.*.sise=2"], "unknown key 'sise'"),
    ],
)
def test_slips_are_refused(fornix, tmp_path, over, options, words):
    (tmp_path / "a.cfg").write_text(CONFIG, encoding="utf-8")
    (tmp_path / "b.cfg").write_text(f'extends = "a.cfg";\n{over}')
    assert words in fornix("run", "b.cfg", "--out", "out", *options, status=2).stderr
    assert not (tmp_path / "out").exists()


def test_an_empty_file_is_refused(fornix, tmp_path):
    (tmp_path / "a.cfg").touch()
    done = fornix("run", "a.cfg", "--out", "out", status=2)
    assert "a.cfg:1: this config is empty" in done.stderr


@pytest.mark.parametrize("setting, words", [
    ("params.reset=2", "--set: params.reset: must be at most 1, not 2"),
    ("params.noise=-1", "--set: params.noise: must be at least 0, not -1"),
    ("params.blocks=7.5", "--set: params.blocks: must be a whole number"),
    ("ranges.nose={ min = 0; }", "did you mean 'noise'"),
    ("ranges.noise={ least = 0; }", "least"),
    ("ranges.noise={ min = 1; max = 0; }", "ranges.noise.max: must be at least 1"),
])
def test_a_param_out_of_its_range_is_refused(fornix, root, setting, words):
    config = root / "configs/gating/learn.cfg"
    assert words in fornix("check", config, "--set", setting, status=2).stderr


def test_ranges_include_their_ends_and_go_with_an_unused_param(fornix, root, tmp_path):
    fornix("check", root / "configs/gating/learn.cfg", "--vary", "params.reset=0,1")
    (tmp_path / "part.cfg").write_text(
        "params = { spare = 1; }; ranges = { spare = { min = 0; }; };")
    (tmp_path / "top.cfg").write_text('format = 1; extends = ["part.cfg", "tutorial/oja.cfg"];')
    fornix("check", "top.cfg")
