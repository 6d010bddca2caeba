import pytest
from support.bids import alternating_events

from premotor.config.study import load_study
from premotor.config.yaml_file import read_yaml
from premotor.core.errors import PremotorError

CONFIG = """\
# In µV.
bids_root: ROOT
cleaning:
  highpass: 1e-3
  ica: null
  interpolate: no
epochs:
  move:
    window: [-1, 1]
    conditions:
      no: {trial_type: no}
      01: {trial_type: 01}
      null: {trial_type: [010, 1:30]}
"""


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        *[(str, encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")],
        (lambda text: text.replace("\n", "\r\n"), "utf-8"),
        (lambda text: text.replace("  ", "\t"), "utf-8"),
        (lambda text: text.replace(": ", ":\t"), "utf-8"),
        (lambda text: text.replace("  ", "\xa0\xa0"), "utf-8"),
        (lambda text: f"---\n{text}sites:\n---\n", "utf-8"),
    ],
)
def test_a_config_as_people_save_it(study, change, encoding):
    study.record(events=alternating_events(4, labels=("no", "01", "010", "1:30")))
    path = study.folder / "config.yaml"
    path.write_bytes(change(CONFIG).replace("ROOT", str(study.root)).encode(encoding))
    config = load_study([path]).config
    assert (config.cleaning.highpass, config.cleaning.ica, config.cleaning.interpolate) == (0.001, None, False)
    labels = {name: one.columns["trial_type"] for name, one in config.epochs["move"].conditions.items()}
    assert labels == {"no": ["no"], "01": ["01"], "null": ["010", "1:30"]}


def test_anchors_may_be_merged_and_overruled(tmp_path):
    (tmp_path / "a.yaml").write_text("a: &a {x: 1, y: 1}\nb: &b {<<: *a, y: 2}\nc: {<<: *b}\n")
    assert read_yaml(tmp_path / "a.yaml")["c"] == {"x": "1", "y": "2"}


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 30))
REFUSED = {
    'line 3: the key "a" is there twice': "x:\n  a: 1\n  a: 2\n",
    "line 3, is indented with a tab, and others with spaces": "x:\n  a: 1\n\tb: 2\n",
    "line 2: .*Check the indentation, quotes and brackets": "x: [1, 2\ny: 3\n",
    "path with backslashes in single quotes": 'bids_root: "C:\\data\\study"\n',
    "with a space after the colon": "bids_root:/data\n",
    "holds several documents": "a: 1\n---\nb: 2\n",
    "larger than 1 MB": "#" * 1_000_001,
    "nested more than 32 levels": "a: " + "[" * 5000 + "]" * 5000,
    "is nested more": "a: &a [*a]\n",
    "more than 100,000 values": LAUGHS,
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_that_cannot_be_trusted_is_refused(tmp_path, message):
    (tmp_path / "study.yaml").write_text(REFUSED[message])
    with pytest.raises(PremotorError, match=f"study.yaml.*{message}"):
        read_yaml(tmp_path / "study.yaml")
