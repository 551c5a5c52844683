"""A small study for the tests of run, ablate, verify and merge."""

import json

CONFIG = """format = 1;
title = "A toy";
subjects = 6;
params = { rate = 0.1; epochs = 5; };
regions = {
  cues = { plugin = "input"; size = 4; };
  out = { plugin = "rate"; size = 2; };
};
rules = { learning = { plugin = "delta"; rate = "rate"; }; };
projections = {
  cues_out = { from = "cues"; to = "out"; init = { uniform = [0, 0.5]; }; rule = "learning"; };
  fixed = { from = "cues"; to = "out"; init = { uniform = [0, 0.1]; }; };
};
data = { items = { file = "items.csv"; }; };
trials = {
  probe = ( { phase = "minus"; clamp = { cues = "item.cue"; }; update = "out"; } );
  train = ( "probe", { phase = "plus"; clamp = { out = "item.target"; }; }, { learn = "all"; } );
};
measures = { level = "out@minus[0]"; error = "abs(out@minus[0] - item.target[0])"; };
protocol = {
  learn = { run = "train"; on = "items"; epochs = "epochs"; order = "shuffled";
            measure = "error"; };
  test = { run = "probe"; on = "items"; measure = ["error", "level"]; };
};
"""
ITEMS = "cue0,cue1,cue2,cue3,target0,target1\n1,0,1,0,1,0\n0,1,1,0,0,1\n0,0,1,1,1,1\n"
RECORD = 'record = { activity = { of = "out"; in = "test"; subjects = 4; }; };\n'
# Subjects whose first weight happens to be large run away in the second stage.
SOME_DIVERGE = """
runaway = 1.5;
projections = { cues_out = { gain = 2; }; };
protocol = { replace = true;
  first = { report = { luck = "random()"; }; };
  test = { run = "probe"; on = "items"; measure = "level"; }; };
"""


def write(folder, more="", name="toy.cfg"):
    """Writes the toy, and lays `more` over it in the file `name`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "items.csv").write_text(ITEMS)
    (folder / "base.inc").write_text(CONFIG)
    (folder / name).write_text(f'format = 1;\nextends = "base.inc";\n{more}\n', encoding="utf-8")


def files(folder):
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))


def names(folder):
    return [condition["name"] for condition in manifest(folder)["conditions"]]
