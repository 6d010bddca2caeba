"""`premotor init`: a config for a dataset, and the files that let Snakemake run it."""

import os
import textwrap
from collections.abc import Sequence
from pathlib import Path

from premotor import workflow_file
from premotor.cli.presets.fitting import fit_preset
from premotor.cli.proposal.draft import Draft
from premotor.cli.proposal.sections import propose_config
from premotor.cli.proposal.survey import survey_dataset
from premotor.config.places import is_in_raw_data
from premotor.config.study import examine_study
from premotor.config.yaml_file import parse_yaml
from premotor.core.errors import PremotorError

CONFIG = "config.yaml"
MOST_WARNINGS_SHOWN = 5
STUB = """\
# Runs the installed premotor workflow on config.yaml. There is nothing to change here.
from premotor import workflow_file


include: workflow_file("Snakefile")


rule study:
    input:
        rules.all.input,
    localrule: True
    message:
        "The study is complete."
"""


def init(bids_root: Path, folder: Path, preset: str | None = None, names: Sequence[str] = ()) -> None:
    if names and not preset:
        raise PremotorError("--name fills in a preset's blanks. Choose one with --preset.")
    bids_root = bids_root.expanduser().absolute()
    # With ".." in it, the path would break once this folder is renamed.
    bids_root = bids_root.resolve() if ".." in bids_root.parts else bids_root
    if is_in_raw_data(folder, bids_root):
        raise PremotorError(
            f"{folder.absolute()} lies inside the raw dataset, which is never written to. "
            "Run `premotor init` in a folder of its own, or name one with --folder."
        )
    if os.path.lexists(folder / CONFIG):
        raise PremotorError(f"{folder / CONFIG} exists, and is never overwritten. Move it, or name another --folder.")
    survey = survey_dataset(bids_root)
    draft, unnamed = fit_preset(preset, survey, names) if preset else (propose_config(survey), [])
    write_project(folder, draft)
    _list("Could not be read:", draft.unread)
    _list("Guessed, and marked so in the config:", draft.guesses)
    if unnamed:
        _list(f"Still to name. Replace each of these words in {folder / CONFIG}, then run `premotor check`:", unnamed)
    else:
        _report(folder, draft, survey.has_signals)


def write_project(folder: Path, draft: Draft) -> None:
    """Snakemake finds its default profile beside the stub, and a cluster's profile is the user's to edit."""
    profiles = workflow_file("profiles")
    files = {Path(CONFIG): draft.text, Path("Snakefile"): STUB}
    for path in sorted(profiles.glob("*/*.yaml")):
        files[path.relative_to(profiles.parent)] = path.read_text(encoding="utf-8")
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
            print(f"Wrote {path}")
        except FileExistsError:
            print(f"Kept your own {path}")


def _list(heading: str, entries: list[str]) -> None:
    if entries:
        print(f"\n{heading}")
    for entry in entries:
        print(
            textwrap.fill(
                entry,
                110,
                initial_indent="  - ",
                subsequent_indent="    ",
                break_on_hyphens=False,
                break_long_words=False,
            )
        )


def _report(folder: Path, draft: Draft, has_signals: bool) -> None:
    given = parse_yaml(draft.text, folder / CONFIG)
    places = {"results": str(folder / "results"), "decisions": str(folder / "decisions.yaml")}
    study, errors = examine_study(given | places, CONFIG)
    warnings = study.warnings if study else []
    for warning in warnings[:MOST_WARNINGS_SHOWN]:
        print(f"\nWarning: {warning}")
    if warnings[MOST_WARNINGS_SHOWN:]:
        print(f"\n`premotor check` lists {len(warnings) - MOST_WARNINGS_SHOWN} more warnings.")
    if errors:
        raise PremotorError("\nThe config is written, but this must be mended before it can run:\n" + "\n".join(errors))
    where = "" if folder == Path() else f", in {folder}"
    print(f"\nNext{where}{'' if has_signals else ', once the signal files are fetched or mended'}:")
    print("  premotor check                    the trials that each condition gets")
    print("  snakemake clean_eeg --cores all   the cleaning alone, with its pages to review first")
    print("  snakemake --cores all             the whole study, to results/report.html")
