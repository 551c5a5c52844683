"""Plugins built for version 1 keep working, and the guard notices a change of the ABI."""

import shutil
import subprocess

import pytest

KINDS = ["region", "projection", "rule", "constraint", "task", "measure"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_plugin_built_against_version_1(fornix, compile_plugin, root, tmp_path, kind):
    for ending in ("c", "cfg"):
        text = (root / f"examples/starters/{kind}.{ending}").read_text()
        (tmp_path / f"old.{ending}").write_text(text.replace("STARTER", "old"))
    plugin = compile_plugin(tmp_path / "old.c", headers=root / "tests/abi/v1")
    done = fornix("verify", "old.cfg", "--plugin-path", plugin.parent)
    assert "1 passed, 0 failed" in done.stdout


@pytest.mark.parametrize(
    "header, before, after",
    [
        ("plugin.h", "double min, max;", "double max, min;"),
        ("plugin.h", "FX_BYTES = 1U << 2", "FX_BYTES = 1U << 9"),
        ("host.h", "uint32_t unit, float change", "uint32_t unit, double change"),
        ("synapses.h", "FX_MAX_TERMS 4", "FX_MAX_TERMS 5"),
        ("fornix.h", "uint64_t seed", "uint32_t seed"),
    ],
)
def test_the_guard_notices(root, tmp_path, header, before, after):
    file = shutil.copytree(root / "include", tmp_path / "include") / "fornix" / header
    assert before in file.read_text()
    file.write_text(file.read_text().replace(before, after))
    command = ["env", f"FORNIX_INCLUDE={tmp_path / 'include'}", root / "tools/abi.sh", "check"]
    assert "The ABI has changed" in subprocess.run(command, capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    "before, after",
    [("`refractoriness`", "`tiredness`"), ("| 0.95 |", "| 0.9 |"), ("winners, graded", "winners")],
)
def test_the_guard_notices_a_change_in_a_shipped_plugin(root, tmp_path, before, after):
    text = (root / "docs/catalogue.md").read_text()
    assert before in text
    (tmp_path / "changed.md").write_text(text.replace(before, after))
    command = ["env", f"FORNIX_CATALOGUE={tmp_path / 'changed.md'}", root / "tools/abi.sh", "check"]
    assert "names have changed" in subprocess.run(command, capture_output=True, text=True).stderr
