import pytest

from premotor.cli.commands.caches import cache_variables


@pytest.fixture
def nowhere(tmp_path, monkeypatch):
    """Not even root can make a folder inside a file."""
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "file").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "file/home"))
    return tmp_path / "file/home"


def test_a_home_that_can_be_written_keeps_its_caches(tmp_path, nowhere, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert cache_variables(tmp_path / "spare") == {}
    assert all(path.name.startswith(".") for path in (tmp_path / "home").iterdir())


def test_the_users_own_places_are_kept(tmp_path, nowhere, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "own"))
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "own"))
    assert cache_variables(tmp_path / "spare") == {}


@pytest.mark.parametrize("inherited", [False, True], ids=["unset", "from the container's host"])
def test_caches_without_a_place_go_to_the_spare_folder(tmp_path, nowhere, monkeypatch, inherited):
    if inherited:
        monkeypatch.setenv("XDG_CACHE_HOME", str(nowhere / "cache"))
    spare = tmp_path / "spare"
    assert cache_variables(spare) == {"XDG_CACHE_HOME": str(spare), "MPLCONFIGDIR": str(spare / "matplotlib")}
