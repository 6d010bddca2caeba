"""A lab's options keep their types, by whichever way the config arrives."""

from types import SimpleNamespace

import pytest
import yaml

from premotor.analyses.custom.options import typed_options
from premotor.config.yaml_file import parse_yaml, read_yaml
from premotor.workflow.running.given_config import given_config

TEXT = "analyses: {mine: {options: {rectify: false, n: 3, label: 01, band: [8, 1e1]}}}"
OPTIONS = {"rectify": False, "n": 3, "label": "01", "band": [8, 10.0]}


def as_a_module(file):
    config = yaml.safe_load(TEXT)
    return given_config(SimpleNamespace(is_module=True, all_config_files=[file]), config)[0]


def as_a_module_with_a_change_in_python(file):
    file.write_text(TEXT.replace("n: 3", "n: 4"))
    return as_a_module(file)


def on_the_command_line(file):
    file.write_text("seed: 0")
    overrides = yaml.load(TEXT, yaml.BaseLoader)
    return given_config(SimpleNamespace(is_module=False, config_files=[file], config_overrides=overrides), {})[0]


def through_the_bids_app(file):
    return parse_yaml(yaml.safe_dump(read_yaml(file)), file)


@pytest.mark.parametrize(
    "way", [as_a_module, as_a_module_with_a_change_in_python, on_the_command_line, through_the_bids_app]
)
def test_options_keep_their_types(tmp_path, way):
    (file := tmp_path / "lab.yaml").write_text(TEXT)
    assert typed_options(way(file)["analyses"]["mine"]["options"]) == OPTIONS
