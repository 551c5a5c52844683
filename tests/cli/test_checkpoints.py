"""Saving and loading. test_properties.py continues random networks from their checkpoints."""

import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import Runner

SAVED = "first/arrays/baseline/life.train.{subject}.npz"
# Records the weights as they are after loading, then probes.
LOADER = """extends = "subject.cfg";
protocol = {{
  replace = true;
  start = {{ load = {load}; }};
  test = {{ run = "probe"; on = "items"; measure = "response"; }};
}};
record = {{
  plain = {{ of = "plain"; every = "stage"; in = "start"; subjects = 2; }};
  shaped = {{ of = "shaped"; every = "stage"; in = "start"; subjects = 2; }};
  listed = {{ of = "listed"; every = "stage"; in = "start"; subjects = 2; }};
}};
{more}
"""


class Lab:
    def __init__(self, fornix):
        self.fornix, self.folder = fornix, fornix.folder

    def saved(self, subject=1):
        return dict(np.load(self.folder / SAVED.format(subject=subject)))

    def load(self, load=f'"{SAVED}"', *options, more="", status=0, command="run"):
        (self.folder / "load.cfg").write_text(LOADER.format(load=load, more=more))
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        return self.fornix(command, "load.cfg", "--out", "out", *options, status=status).stderr

    def weights(self, name, subject=1):
        return np.load(self.folder / f"out/arrays/baseline/{name}.{subject}.npy")[0]

    def results(self, folder="out"):
        return pd.read_csv(self.folder / folder / "results.csv")


@pytest.fixture(scope="module")
def trained(tmp_path_factory, root, build):
    folder = tmp_path_factory.mktemp("trained")
    shutil.copy(root / "tests/fuzz/subject.cfg", folder)
    Runner(build / "fornix", folder)("run", "subject.cfg", "--out", "first")
    return folder


@pytest.fixture
def lab(fornix, trained, tmp_path):
    shutil.copytree(trained, tmp_path, dirs_exist_ok=True)
    return Lab(fornix)


def test_each_subject_gets_the_weights_that_numpy_sees(lab):
    lab.load()
    for subject in (1, 2):
        saved = lab.saved(subject)
        assert (saved["fornix_checkpoint"], saved["subject"]) == (1, subject)
        for name in ("plain", "shaped"):
            assert np.array_equal(lab.weights(name, subject), saved[f"weights/{name}"])
        listed = np.zeros_like(lab.weights("listed"))
        ends = saved["synapses/listed/receivers"], saved["synapses/listed/senders"]
        listed[ends] = saved["weights/listed"]
        assert np.array_equal(lab.weights("listed", subject), listed) and listed.any()


def test_subjects_from_one_file_start_alike_and_draw_their_own_noise(lab):
    lab.load(f'"{SAVED.format(subject=1)}"', "--subjects", 3)
    assert np.array_equal(lab.weights("listed", 1), lab.weights("listed", 2))
    assert lab.results().value.nunique() == 3


def test_bytes_do_not_depend_on_threads_instructions_or_time_zone(lab):
    elsewhere = {"FORNIX_SIMD": "scalar", "TZ": "XYZ-13"}
    lab.fornix("run", "subject.cfg", "--out", "second", "--jobs", 1, env=elsewhere)
    path = SAVED.format(subject=2)
    again = lab.folder / path.replace("first", "second")
    assert (lab.folder / path).read_bytes() == again.read_bytes()


def test_one_projection_is_given_and_taken(lab):
    lab.fornix("run", "subject.cfg", "--out", "part", "--set",
               'protocol.life.stages.train.save={only="shaped"; subjects=1;}')
    (part,) = (lab.folder / "part").glob("arrays/*/*.npz")
    assert [name for name in np.load(part) if name.startswith("weights/")] == ["weights/shaped"]
    lab.load(f'{{ file = "{part}"; only = "shaped"; }}')
    assert np.array_equal(lab.weights("shaped", 2), np.load(part)["weights/shaped"])
    assert not lab.weights("plain").any()
    lab.load(f'{{ file = "{part}"; only = "plain"; from = "shaped"; }}')
    assert np.array_equal(lab.weights("plain"), np.load(part)["weights/shaped"])
    assert "has no regions.cue" in lab.load(f'"{part}"', status=2)
    said = lab.fornix("check", "subject.cfg", "--set", f"continue={part}", status=2).stderr
    assert "cannot be continued" in said


def test_weights_edited_in_numpy_are_the_ones_used(lab):
    edited = np.linspace(0.2, 0.8, 12).reshape(3, 4)
    arrays = {**lab.saved(), "weights/plain": edited, "weights/shaped": np.asfortranarray(edited)}
    assert "synapses/plain/scale" in arrays and "synapses/shaped/linear" in arrays
    np.savez_compressed(lab.folder / "edited.npz", **arrays)
    lab.load('"edited.npz"')
    assert np.array_equal(lab.weights("plain"), np.float32(edited))
    assert np.allclose(lab.weights("shaped"), edited, atol=1e-5)


def test_a_loaded_subject_can_be_ablated_and_extended(lab):
    extra = 'regions = { extra = { plugin = "rate"; size = 1; }; };'
    lab.load(f'{{ file = "{SAVED}"; except = "extra"; }}', "--lesion", "out", "--rule",
             "shaped=hebbian", "--set", 'protocol.more={ run = "train"; on = "items"; }',
             more=extra, command="ablate")
    response = lab.results().groupby("condition").value.sum()
    assert response["lesion=out"] == 0 and response["baseline"] != 0
    assert response["shaped=hebbian"] == response["baseline"]
    assert "has no regions.extra" in lab.load(more=extra, status=2)


def test_a_loop_can_be_lengthened_but_the_past_cannot_be_changed(lab):
    longer = "run", "subject.cfg", "--set", "protocol.life.repeat=4"
    lab.fornix(*longer, "--out", "straight")
    lab.fornix(*longer, "--out", "out", "--set", f"continue={SAVED}")
    later = lab.results("straight").query("stage != 'life.train' or step > 4").query(
        "stage != 'life.test' or step > 1")
    assert len(later) and np.array_equal(lab.results().values, later.values)
    late = 'interventions.late={lesion="out"; at="life.train";}'
    done = lab.fornix(*longer, "--set", f"continue={SAVED}", "--set", late, status=2)
    assert "too late for intervention 'late'" in done.stderr


@pytest.mark.parametrize(
    "change, cause",
    [
        ("regions.memory.window=5", "'regions.memory.past' has 6 values, but the config needs 15"),
        ("regions.out={replace=true; plugin=\"kwta\"; size=3;}", "plugin 'rate' for regions.out"),
        ("projections.listed.fan_in=3", "'listed' is wired differently"),
        ("data.seen.capture.extra=1", "has no array 'tables/seen/extra'"),
    ],
)
def test_another_network_is_refused(lab, change, cause):
    said = lab.load(f'"{SAVED}"', "--set", change, status=2)
    assert cause in said and "life.train.1.npz" in said and "load.cfg:4" in said


def cut_short(path, _):
    path.write_bytes(path.read_bytes()[:-30])


def flip_a_bit(path, arrays):
    data = bytearray(path.read_bytes())
    data[data.index(arrays["weights/shaped"].tobytes())] ^= 1
    path.write_bytes(data)


def rewrite(**changes):
    def damage(path, arrays):
        for name, change in changes.items():
            arrays[name] = change(arrays[name])
        np.savez(path, **{name: array for name, array in arrays.items() if array is not None})

    return damage


def rename(old, new):
    return lambda path, arrays: np.savez(path, **{new: arrays.pop(old)}, **arrays)


@pytest.mark.parametrize(
    "damage, cause",
    [
        (cut_short, "cut short"),
        (flip_a_bit, "fails its checksum"),
        (lambda path, _: path.unlink(), "No such file"),
        (lambda path, _: np.savez(path, x=[1]), "is not a checkpoint"),
        (rewrite(fornix_checkpoint=lambda _: np.uint64(2)), "of version 2"),
        (rewrite(**{"regions.out.activity": lambda _: None}), "no array 'regions.out.activity'"),
        (rename("regions.memory.past", "regions.memory.pats"), "no array 'regions.memory.past'"),
        (rewrite(**{"weights/plain": lambda w: w * np.nan}), "not finite"),
        (rewrite(**{"weights/plain": np.transpose}), "a column for each of 4 senders"),
        (rewrite(**{"synapses/listed/receivers": lambda j: j + 1}), "out of range"),
    ],
)
def test_a_damaged_file_of_any_subject_is_refused_before_the_run(lab, damage, cause):
    damage(lab.folder / SAVED.format(subject=2), lab.saved(2))
    said = lab.load(status=2)
    assert "life.train.2.npz" in said and cause in said
    assert not (lab.folder / "out").exists()


def test_checkpoints_are_inputs_of_the_run_that_loads_them(lab):
    lab.load()
    lab.fornix("run", "out/config.cfg", "--out", "again")
    assert lab.results().equals(lab.results("again"))
    lab.load(f'"{SAVED}"', "--shard", "1/2")
    shutil.copy(lab.folder / SAVED.format(subject=1), lab.folder / SAVED.format(subject=2))
    said = lab.fornix("run", "load.cfg", "--out", "out", "--shard", "1/2", "--resume", status=2)
    assert "cannot resume" in said.stderr
    said = lab.fornix("run", "load.cfg", "--out", "first", "--overwrite", status=2)
    assert "which this run reads" in said.stderr


def test_a_checkpoint_of_version_1_still_continues(lab, root):
    """Never make this file again. A new version of the format gets a file beside it."""
    old = root / "tests/fuzz/inputs/checkpoint/version-1.npz"
    lab.fornix("run", "subject.cfg", "--out", "out", "--subjects", 1, "--set", f"continue={old}")
    straight = lab.results("first").query("subject == 1").tail(len(lab.results()))
    assert len(straight) and np.allclose(lab.results().value, straight.value, rtol=1e-4)
    lab.load(f'"{old}"')
    assert np.array_equal(lab.weights("plain"), np.load(old)["weights/plain"])


def is_optional(name):
    return name.endswith(("/digest", "/scale", "/unscaled", "/linear", ".host.changed"))


def test_the_arrays_of_version_1_keep_their_names_types_and_shapes(lab, root):
    old, new = np.load(root / "tests/fuzz/inputs/checkpoint/version-1.npz"), lab.saved()
    for name in old:
        if not is_optional(name):
            assert (new[name].dtype, new[name].shape) == (old[name].dtype, old[name].shape), name


def test_how_the_runtime_keeps_weights_is_not_needed_to_continue(lab):
    plain = {name: array for name, array in lab.saved().items() if not is_optional(name)}
    np.savez(lab.folder / "plain.npz", **plain, from_a_later_release=[1])
    lab.fornix("run", "subject.cfg", "--out", "out", "--subjects", 1, "--set", "continue=plain.npz")
    straight = lab.results("first").query("subject == 1").tail(len(lab.results()))
    assert len(straight) and np.allclose(lab.results().value, straight.value, rtol=1e-4)


def test_a_file_from_before_a_plugin_gained_a_variable_still_loads(lab):
    arrays = lab.saved()
    for name in ("regions.gate.unit", "synapses/listed/projections.listed.rule.step"):
        del arrays[name]
    np.savez(lab.folder / "older.npz", **arrays)
    lab.load('"older.npz"', "--set", 'record.unit={ of = "gate.unit"; every = "stage"; }')
    assert lab.weights("unit") == -1
    assert np.array_equal(lab.weights("plain"), arrays["weights/plain"])
