"""Every shipped config passes `fornix check`."""

from pathlib import Path

import pytest

CONFIGS = Path(__file__).resolve().parents[2] / "configs"


@pytest.mark.parametrize(
    "name", sorted(str(path.relative_to(CONFIGS)) for path in CONFIGS.rglob("*.cfg"))
)
def test_shipped_config_checks(fast_fornix, name):
    assert fast_fornix("check", CONFIGS / name).stderr == ""
