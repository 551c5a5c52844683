"""`fornix verify`, and the expectations in the manifest."""

import pandas as pd
import pytest
import toy

GOOD = 'stage = "test"; measure = "error"; within = [0, 1];'
BAD = 'stage = "test"; measure = "error"; within = [5, 6];'


def test_what_claims_measure(fornix, tmp_path):
    toy.write(
        tmp_path,
        """conditions = { a = {}; b = { params = { rate = 0.3; }; };
                          wild = { params = { rate = 1e4; }; }; };
        expect = {
          mean = { condition = "a"; measure = "level"; within = ["-rate", "1 / sqrt(n)"]; };
          median = { condition = "b"; stage = "learn"; measure = "error"; step = 2;
                     statistic = "median"; within = [0, 1]; published = 0.5; source = "X 2000"; };
          gain = { condition = "a"; stage = "learn"; measure = "error"; step = "last";
                   minus = { condition = "b"; step = 1; }; within = [-1, 0]; };
          lost = { condition = "wild"; statistic = "diverged"; within = [1, 1]; };
        };""",
    )
    fornix("run", "toy.cfg", "--out", "out")
    value = pd.read_csv(tmp_path / "out/results.csv")
    value = value.set_index(["condition", "stage", "measure", "step"]).sort_index().value
    claims = toy.manifest(tmp_path / "out")["expectations"]
    assert [claim["measured"] for claim in claims] == pytest.approx(
        [
            value["a", "test", "level", 1].mean(),
            value["b", "learn", "error", 2].median(),
            value["a", "learn", "error", 5].mean() - value["b", "learn", "error", 1].mean(),
            1,
        ]
    )
    assert claims[0]["within"] == pytest.approx([-0.1, 6**-0.5])
    assert [claim["verdict"] for claim in claims] == ["fail", "pass", "pass", "pass"]
    lines = fornix("verify", "toy.cfg", status=1).stdout.splitlines()
    assert lines[-1] == "3 passed, 1 failed"
    assert any("median" in x and "[0, 1]" in x and "X 2000" in x for x in lines)
    assert fornix("verify", "toy.cfg", "--condition", "b").stdout.endswith("1 passed, 0 failed\n")


def test_cases_share_keys_and_bands_use_the_published_figures(fornix, tmp_path):
    toy.write(
        tmp_path,
        """conditions = { a = {}; b = { params = { rate = 0.3; }; }; };
        expect = { error = {
          stage = "learn"; measure = "error"; step = 1; source = "X 2000"; sem = 1;
          within = ["published - sem", "published + sem * n"];
          cases = {
            a = { condition = "a"; published = 0.5; };
            b = { condition = "b"; published = 7;
                  cases = { first = {}; last = { step = 5; sem = 2; }; }; };
          }; }; };""",
    )
    fornix("run", "toy.cfg", "--out", "out")
    assert [
        (claim["name"], claim["condition"], claim["step"], claim["within"], claim["source"])
        for claim in toy.manifest(tmp_path / "out")["expectations"]
    ] == [
        ("error.a", "a", 1, [-0.5, 6.5], "X 2000"),
        ("error.b.first", "b", 1, [6, 13], "X 2000"),
        ("error.b.last", "b", 5, [5, 19], "X 2000"),
    ]


def test_folders_known_misses_and_parts(fornix, tmp_path):
    claims = f"expect = {{ a = {{ {GOOD} }}; b = {{ {BAD} reproduces = false; }}; }};"
    toy.write(tmp_path / "all/deep", claims)
    toy.write(tmp_path / "all")
    (tmp_path / "all/part.cfg").write_text('format = 1; regions = { a = { size = "n"; }; };')
    before = toy.files(tmp_path)
    said = fornix("verify", "all").stdout
    assert "known miss" in said and "all/toy.cfg: valid" in said
    assert said.endswith("1 known not to reproduce\n1 passed, 0 failed\n")
    assert toy.files(tmp_path) == before

    toy.write(tmp_path / "all", "sead = 1;", "zz.cfg")
    assert fornix("verify", "all", status=2).stdout == ""
    (tmp_path / "empty").mkdir()
    fornix("verify", "empty", status=2)


@pytest.mark.parametrize("text", ["", "# later", "format = 1;", "protcol = {};", "regions = {"])
def test_an_empty_or_broken_config_in_a_folder_is_not_skipped(fornix, tmp_path, text):
    toy.write(tmp_path / "all")
    (tmp_path / "all/odd.cfg").write_text(text)
    assert "odd.cfg:1" in fornix("verify", "all", status=2).stderr


def test_a_part_in_a_folder_is_named_and_counted(fornix, tmp_path):
    (tmp_path / "part.cfg").write_text("params = { rate = 1; };")
    said = fornix("verify", ".").stdout
    assert "part.cfg: has no protocol" in said and "1 only parsed" in said


def test_only_the_conditions_that_claims_need_are_run(fornix, tmp_path):
    toy.write(
        tmp_path,
        "conditions = { a = {}; endless = { params = { epochs = 1e9; }; }; };"
        f'expect = {{ x = {{ condition = "a"; {GOOD} }}; }};',
    )
    fornix("verify", "toy.cfg", timeout=60)


@pytest.mark.parametrize(
    "keys, remark", [("", "`step` must pick one"), ("step = 99;", "have no such value")]
)
def test_a_claim_that_picks_no_value_fails_even_as_a_known_miss(fornix, tmp_path, keys, remark):
    claim = f'stage = "learn"; measure = "error"; {keys} within = [0, 9]; reproduces = false;'
    toy.write(tmp_path, f"expect = {{ x = {{ {claim} }}; }};")
    assert remark in fornix("verify", "toy.cfg", status=1).stdout


@pytest.mark.parametrize(
    "claim, cause",
    [
        ('measure = "levl"; within = [0, 1];', "did you mean 'level'"),
        ('measure = "error"; within = [0, 1];', "learn, test"),
        ('measure = "level"; stage = "learn"; within = [0, 1];', "these do: test"),
        ('measure = "level";', "within"),
        ('measure = "level"; within = [1, 0];', "no value lies"),
        ('measure = "level"; within = [0, "rat"];', "did you mean 'rate'"),
        ("within = [0, 1];", "measure"),
        (GOOD + 'condition = "b";', "unknown condition"),
        (GOOD + "cases = {};", "one or more claims"),
        (GOOD + "sorce = 1; cases = { a = {}; };", "did you mean 'source'"),
        (GOOD + 'sem = "small";', "number"),
        ('measure = "level"; within = [0, "published"]; published = "much";', "as a number"),
        (GOOD + 'statistic = "mode";', "unknown statistic"),
        (GOOD + 'minus = { within = 1; };', "unknown key"),
    ],
)
def test_a_bad_claim_stops_a_run_before_it_writes(fornix, tmp_path, claim, cause):
    toy.write(tmp_path, f"expect = {{ x = {{ {claim} }}; }};")
    said = fornix("run", "toy.cfg", "--out", "out", status=2).stderr
    assert "toy.cfg:3:" in said and cause in said
    assert not (tmp_path / "out").exists()
