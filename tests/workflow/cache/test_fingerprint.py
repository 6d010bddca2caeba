import pytest

from premotor.workflow.cache import fingerprint

CODE = """
def scale(values, by=None, *, axis=0):
    return [f"{value * 2:.{by}f} µV" for value in values[axis:] if value is not None]
"""


@pytest.fixture
def digest(tmp_path, monkeypatch):
    package = tmp_path / "elsewhere"
    package.mkdir()
    monkeypatch.setattr(fingerprint, "PACKAGE", package)

    def of(code):
        (package / "step.py").write_text(code, encoding="utf-8")
        fingerprint._module.cache_clear()
        return fingerprint.code_fingerprint.__wrapped__("elsewhere.step:scale")["code"]

    return of


def test_the_digest_is_the_same_on_every_python(digest):
    # Python 3.11 to 3.14 give this one. Otherwise `verify` would blame our code for a reviewer's Python.
    assert digest(CODE) == "c5874bd789deb140"


def test_comments_and_docstrings_do_not_count(digest):
    assert digest(f'"""What it is for."""\n# Why.\n{CODE}') == digest(CODE)


@pytest.mark.parametrize(
    ("old", "new"),
    [("=0", "=False"), ("=0", "=None"), ("=0", "=[]"), ("=0", "='0'"), ("=None", ""), ("[axis:]", "[:axis]")],
)
def test_the_smallest_change_counts(digest, old, new):
    assert digest(CODE.replace(old, new)) != digest(CODE)
