"""Tables that NumPy and pandas write go in, and NumPy reads what comes out."""

import numpy as np
import pandas as pd
import pytest

VALUES = np.arange(24).reshape(2, 3, 4) % 7


def echo(fornix, file, columns, status=0):
    """Runs through the rows of a file, and records the given columns."""
    record = " ".join(f'{name} = {{ of = "item.{name}"; }};' for name in columns)
    (fornix.folder / "echo.cfg").write_text(
        f"""format = 1;
        regions = {{ unit = {{ plugin = "input"; size = 1; }}; }};
        data = {{ items = {{ file = "{file}"; }}; }};
        protocol = {{ show = {{ run = ( {{ clamp = {{ unit = 1; }}; }} ); on = "items"; }}; }};
        record = {{ {record} }};
        """
    )
    done = fornix("run", "echo.cfg", "--out", "out", status=status)
    if status:
        return done.stderr
    return {name: np.load(next(fornix.folder.glob(f"out/**/{name}.1.npy"))) for name in columns}


def assert_rows(found, expected):
    assert found.dtype == np.float32
    rows = len(expected)
    assert np.array_equal(found.reshape(rows, -1), np.float32(expected).reshape(rows, -1))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_every_number_type_in_every_order(fornix, tmp_path, save):
    arrays = {}
    for code in "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 g".split():
        kind = np.dtype(code).kind
        values = {"i": VALUES - 3, "f": (VALUES - 3) / 7}.get(kind, VALUES).astype(code)
        if kind != "b":
            values[0, 0, 1] = 6e-8 if kind == "f" else np.iinfo(code).max // 3 * 2
        for ending, mark in (("little", "<"), ("big", ">")):
            for order in "CF":
                arrays[f"{code}_{ending}_{order}"] = values.astype(mark + code, order=order)
    save(tmp_path / "all.npz", name=np.array(["é", "b"]), **arrays)
    for name, found in echo(fornix, "all.npz", arrays).items():
        assert_rows(found, arrays[name])


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_is_one_column_whatever_its_name(fornix, tmp_path, version):
    with open(tmp_path / "items.dat", "wb") as file:
        np.lib.format.write_array(file, VALUES, version)
    assert_rows(echo(fornix, "items.dat", ["pattern"])["pattern"], VALUES)


@pytest.mark.parametrize(
    "array, cause",
    [
        (np.array([{}, None]), "pickled"),
        (np.array([1j, 2]), "type is not"),
        (np.zeros(2, dtype=[("a", "f4")]), "records"),
        (np.array([[0, 1], [np.nan, 1]]), "x[1, 0] is not a number"),
        (np.array([1e300, 0]), "x[0, 0] is infinite or too large"),
        (np.zeros(3), "has 3 rows, but the first array has 2"),
    ],
)
def test_unusable_arrays_are_refused_by_name(fornix, tmp_path, array, cause):
    np.savez(tmp_path / "bad.npz", first=np.zeros(2), x=array)
    message = echo(fornix, "bad.npz", ["x"], status=2)
    assert "bad.npz" in message and cause in message


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sep": ";", "decimal": ",", "encoding": "cp1252", "index": False},
        {"sep": "\t", "encoding": "utf-16", "quoting": 1},
        {"encoding": "utf-8-sig", "float_format": "%.17E"},
    ],
)
def test_what_pandas_writes(fornix, tmp_path, options):
    cues = (VALUES.reshape(2, 12) - 3) / 7
    frame = pd.DataFrame(cues).add_prefix("Cue_").assign(name=["é, \"a\"", "b;"], us=[True, False])
    frame.to_csv(tmp_path / "items.csv", **options)
    found = echo(fornix, "items.csv", ["cue", "us"])
    assert_rows(found["cue"], cues)
    assert_rows(found["us"], [1, 0])


def test_what_savetxt_writes(fornix, tmp_path):
    cues = (VALUES.reshape(6, 4) - 3) / 7
    np.savetxt(tmp_path / "items.txt", cues, header="p0 p1 p2 p3")
    assert_rows(echo(fornix, "items.txt", ["p"])["p"], cues)


def test_a_published_emergent_table(fornix, shared):
    path = shared / "data/emergent/test_ab.tsv"
    cells = np.loadtxt(path, skiprows=1, usecols=range(2, 290))
    found = echo(fornix, path, ["input", "ecout"])
    assert_rows(found["input"], cells[:, :144])
    assert_rows(found["ecout"], cells[:, 144:])
