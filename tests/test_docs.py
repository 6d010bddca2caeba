"""The manual's configs are valid, its commands exist, and its links lead somewhere."""

import re
import shlex
import textwrap
from urllib.parse import unquote

import numpy as np
import pytest
from snakemake.cli import get_argument_parser
from support.bids import SFREQ, write_recording
from support.running import REPOSITORY, UNCLEANED, read_tsv, run_study, values

import premotor.analyses
from premotor.alternatives.expand import alternative_studies
from premotor.analyses._shared.registry import KINDS
from premotor.cli import parse_arguments
from premotor.cli.presets.catalogue import load_preset
from premotor.config.decisions import SessionDecision
from premotor.config.model import Config
from premotor.config.study import check_study
from premotor.config.yaml_file import merged, parse_yaml, read_yaml
from premotor.epochs.definitions.settings import EpochSettings
from premotor.io.formats import FORMAT_KEY

PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
PROGRAMS = r"(?:premotor|snakemake|make|pytest|python) "
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, *languages):
    return [block for language, block in FENCED.findall(page.read_text(encoding="utf-8")) if language in languages]


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def configs(page):
    """Each YAML block. An indented one goes on with the last whole block: it adds entries, or keys to the first."""
    whole = {}
    for block in blocks(page, "yaml"):
        if not block.startswith(" "):
            yield (whole := parse_yaml(block, page))
            continue
        # Lines with the same key are choices.
        keys = re.findall(r"^ *(\w+):", block, re.MULTILINE)
        for choice in block.splitlines() if len(set(keys)) == 1 < len(keys) else [block]:
            added = parse_yaml(textwrap.dedent(choice), page)
            if block.startswith("    "):
                section = "analyses" if "analyses" in whole else next(iter(whole))
                name = [*whole[section]][-1 if section == "statistics" else 0]
                yield merged(whole, {section: {name: added}})
            else:
                yield merged(whole, {[*whole][-1]: added})


@each_page
def test_configs_are_valid(page):
    for given in configs(page):
        if all(key.startswith("sub-") or key == FORMAT_KEY for key in given):
            for key in given.keys() - {FORMAT_KEY}:
                SessionDecision.model_validate(given[key])
        elif given.keys() <= EpochSettings.model_fields.keys():
            EpochSettings.model_validate({"every": 2, **given})
        elif given.keys() == {"alternatives"}:
            # Only a study shows what is wrong with an alternative.
            demo = read_yaml(REPOSITORY / "config.yaml") | {"analyses": None, "statistics": None}
            assert alternative_studies(check_study(demo | given))
        else:
            Config.model_validate(given if given.keys() & {"simulate", "bids_root"} else {"bids_root": "bids", **given})


def commands(page):
    lines = [line for block in blocks(page, "sh", "bash") for line in block.replace("\\\n", " ").splitlines()]
    lines += re.findall(r"^    (\S.*)$", prose(page), re.MULTILINE)
    lines += re.findall(r"`([^`]+)`", prose(page))
    parts = (part.strip() for line in lines for part in re.split(r"&&|[#>|]", " ".join(line.split())))
    return [shlex.split(part) for part in parts if re.match(PROGRAMS, part)]


def check_premotor(arguments):
    # Prose names a command without its arguments.
    options = parse_arguments([*arguments, "--help"] if len(arguments) == 1 else arguments)
    if preset := getattr(options, "preset", None):
        load_preset(preset)


def check_snakemake(arguments):
    options = get_argument_parser().parse_args(arguments)
    assert all((REPOSITORY / profile).is_dir() for profile in options.profile or [])


def check_make(arguments):
    makefile = (REPOSITORY / "Makefile").read_text()
    for argument in arguments:
        name, is_variable, _ = argument.partition("=")
        assert re.search(rf"\$\({name}\)" if is_variable else rf"^{name}:", makefile, re.MULTILINE), argument


def check_paths(arguments):
    for path in (argument.partition("::")[0] for argument in arguments):
        assert not path.startswith(("tests/", "benchmarks/")) or any(REPOSITORY.glob(path)), path


@each_page
def test_commands_are_accepted(page):
    checks = {"premotor": check_premotor, "snakemake": check_snakemake, "make": check_make}
    for program, *arguments in commands(page):
        try:
            checks.get(program, check_paths)(arguments)
        except SystemExit as stop:
            assert stop.code == 0, f"{program} {shlex.join(arguments)}"


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_and_images_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name}" not in prose(PAGES[0])] == []


def test_the_manual_has_configs_and_commands_to_check():
    assert sum(len(list(configs(page))) for page in PAGES) > 30
    assert {program for page in PAGES for program, *_ in commands(page)} >= {"premotor", "snakemake", "make"}


def test_the_example_analysis_needs_only_its_folder_and_one_line(tmp_path, monkeypatch):
    page = (REPOSITORY / "docs" / "adding-an-analysis.md").read_text(encoding="utf-8")
    (tmp_path / "hjorth").mkdir()
    for name, code in re.findall(r"^`(\w+\.py)`\n\n```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        (tmp_path / "hjorth" / name).write_text(code, encoding="utf-8")
    monkeypatch.setattr(premotor.analyses, "__path__", [*premotor.analyses.__path__, str(tmp_path)])
    monkeypatch.setitem(KINDS, *re.search(r'`"(\w+)": "(.*?)"` to `KINDS`', page).groups())

    five_hertz = np.sin(2 * np.pi * 5 * np.arange(20 * SFREQ) / SFREQ)
    write_recording(tmp_path / "bids", "sub-01_task-rest", np.outer([20, 10], five_hertz), channels=["C3", "C4"])
    config = {"bids_root": str(tmp_path / "bids"), "cleaning": UNCLEANED, "epochs": {"rest": {"every": 4}}}
    config["analyses"] = {"speed": {"kind": "hjorth", "epochs": "rest", "sites": "all"}}
    results = run_study(config, tmp_path / "results", drawing=True)
    assert values(read_tsv(results / "tables/speed.tsv"), measure="mobility") == pytest.approx([5, 5], rel=0.01)
    assert (results / "figures/speed/mobility.svg").exists()
    assert "Mobility" in (results / "report.html").read_text(encoding="utf-8")
