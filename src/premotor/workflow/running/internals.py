"""All that premotor takes from Snakemake beyond its documented interface, each with its reason.

pyproject.toml bounds Snakemake's version for their sake, and tests/end_to_end/test_internals.py fails if one moves.
"""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_DEFAULT_RATE_LIMIT = (100, 1)


@dataclass(frozen=True)
class Invocation:
    """How Snakemake was called. A Snakefile is told none of this."""

    workflow: Any

    @property
    def config_files(self) -> list[Path]:
        """Snakemake's own reading of them turns labels such as `01` and `on` into numbers and truth values."""
        return list(self.workflow.config_settings.configfiles)

    @property
    def config_overrides(self) -> dict[str, Any]:
        return dict(self.workflow.config_settings.config)

    @property
    def all_config_files(self) -> list[Path]:
        """With those that an outer Snakefile names under `configfile:`."""
        return list(map(Path, self.workflow.configfiles))

    @property
    def is_module(self) -> bool:
        """Only while the Snakefile is being read."""
        return not self.workflow.modifier.is_main_snakefile()

    @property
    def is_main_process(self) -> bool:
        """Each submission to a cluster reads the Snakefile again, and must neither warn nor judge what is stale."""
        return bool(self.workflow.is_main_process)

    @property
    def is_dry_run(self) -> bool:
        return bool(self.workflow.output_settings.dryrun)

    @property
    def is_touching(self) -> bool:
        """Only once the run has begun."""
        return bool(self.workflow.touch)

    @property
    def is_local(self) -> bool:
        return not self.workflow.non_local_exec

    @property
    def deploys_software(self) -> bool:
        """A job in a conda environment must use that one's Python."""
        return bool(self.workflow.deployment_settings.deployment_method)

    def drop_default_rate_limit(self) -> None:
        """Under a limit, each finished job leaves a timer that wakes the scheduler every second from then on.

        After some hundred jobs that takes a whole core, and no flag lifts the limit. Input functions are the only
        code of a Snakefile that runs once these settings exist and before the scheduler reads them.
        """
        settings = self.workflow.scheduling_settings
        limit = settings and settings.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE_LIMIT:
            settings.max_jobs_per_timespan = None


def hush_further_tables() -> None:
    """Snakemake warns on finding one before its rule has run, though an earlier job is meant to write it."""
    warning = re.compile(r"Warning: the following output files of rule \w*further_table\w* were not present")
    logging.getLogger("snakemake.logging").addFilter(lambda record: not warning.match(str(record.msg)))


def set_docstring(rules: Any, name: str, text: str) -> None:
    """A rule in a loop can have only one docstring for all its turns: from Python 3.12, an f-string is refused."""
    # An outer Snakefile may have left this rule out.
    with suppress(Exception):
        getattr(rules, name).rule.docstring = text
