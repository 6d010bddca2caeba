"""A preset's text, made to fit a dataset."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from premotor.cli.presets.catalogue import Blank, Preset, load_preset
from premotor.cli.presets.guessing import guess, offered_names
from premotor.cli.proposal.cap import needed_montage
from premotor.cli.proposal.draft import Draft, inline
from premotor.cli.proposal.sections import HIGHEST_LOWPASS, dataset_sections
from premotor.cli.proposal.survey import Survey
from premotor.config.yaml_file import parse_yaml
from premotor.core.errors import PremotorError, listing, unknown


def fit_preset(name: str, survey: Survey, given: Sequence[str] = ()) -> tuple[Draft, list[str]]:
    """The config, and a line for each name that the user must still give. `given` holds `NAME=VALUE`."""
    preset, offered = load_preset(name), offered_names(survey.dataset)
    values, unnamed = _given_values(preset, given), []
    draft = Draft(preset.about.splitlines())
    draft.blank()
    for blank in preset.blanks:
        if blank.name in values:
            continue
        if found := guess(blank, preset.blanks, offered):
            values[blank.name] = found
            draft.guess(f'the {blank.kind} "{found}" for {blank.name} ({blank.meaning}).')
        else:
            unnamed.append(_request(blank, offered))
            draft.comment(f"To name: {unnamed[-1]}")
    dataset_sections(draft, survey)
    draft.blank()
    before, _, rest = _filled(preset.body, values).partition("cleaning:\n")
    cleaning, _, after = rest.partition("\n\n")
    draft.lines += before.splitlines()
    _fit_cleaning(draft, cleaning.splitlines(), survey)
    draft.lines += ["", *after.splitlines()]
    return draft, unnamed


def _given_values(preset: Preset, given: Sequence[str]) -> dict[str, Any]:
    names, values = [blank.name for blank in preset.blanks], {}
    for entry in given:
        name, _, value = entry.partition("=")
        if name not in names:
            raise PremotorError(f"--name: in {preset.name}, {unknown('name', name, names)}")
        if not value:
            raise PremotorError(f"--name: write {name}=VALUE.")
        values[name] = parse_yaml(f"list: {value}", Path("--name"))["list"] if value.startswith("[") else value
    return values


def _request(blank: Blank, offered: dict[str, list[str]]) -> str:
    choices = f" The dataset's {blank.kind}s: {listing(offered[blank.kind])}." if blank.kind in offered else ""
    return f"{blank.name}: {blank.meaning}.{choices}"


def _filled(body: str, values: dict[str, Any]) -> str:
    def fill(found: re.Match[str]) -> str:
        if found["word"]:
            return inline(values[found["word"]]) if found["word"] in values else found[0]
        # A formula is quoted as a whole, and quotes a column's name in its own way.
        return re.sub(r"\w+", lambda word: _in_formula(values.get(word[0]), word[0]), found[0])

    return re.sub(r'"[^"\n]*"|(?P<word>\w+)', fill, body)


def _in_formula(value: Any, word: str) -> str:
    if value is None:
        return word
    return str(value) if str(value).isidentifier() else "`" + re.sub(r'(["\\])', r"\\\1", str(value)) + "`"


def _fit_cleaning(draft: Draft, lines: list[str], survey: Survey) -> None:
    """The preset's own lines, but for those that this dataset cannot follow."""
    own = {line.strip().partition(":")[0]: line for line in lines}
    numbers = {key: float(own[key].partition(":")[2]) for key in ("lowpass", "resample") if key in own}
    rates = survey.dataset.rates
    rate = min([*rates, numbers.get("resample", math.inf)])
    changes: dict[str, tuple[Any, str]] = {}
    if rate < numbers.get("resample", math.inf) and (rates[1:] or "resample" in numbers):
        why = f"the recordings are at {listing(f'{one:g}' for one in rates)} Hz, so the study runs at {rate:g} Hz."
        changes["resample"] = (rate if rates[1:] else None, why)
    if numbers["lowpass"] > HIGHEST_LOWPASS * rate:
        why = f"at {rate:g} Hz, the low-pass must be below the preset's {numbers['lowpass']:g} Hz."
        changes["lowpass"] = (math.floor(HIGHEST_LOWPASS * rate), why)
    if survey.scale != 1:
        changes["scale"] = (survey.scale, f"by its size, the signal needs a factor of {survey.scale:g}.")
    if montage := needed_montage(survey.dataset):
        changes["montage"] = montage
    draft.open("cleaning")
    draft.lines += [line for key, line in own.items() if key not in changes]
    for key, (value, why) in changes.items():
        draft.guess(why, 1)
        draft.set(key, value, 1)
