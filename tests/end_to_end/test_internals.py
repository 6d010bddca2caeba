"""What `Invocation` reads from Snakemake is still where it was, and still means the same."""

import json
import re
import subprocess
import sys

import pytest
from support.running import REPOSITORY

SNAKEFILE = """
import atexit, json
from premotor.workflow.running.internals import Invocation

call = Invocation(workflow)
names = [name for name, value in vars(Invocation).items() if isinstance(value, property)]
early = {name: getattr(call, name) for name in ("is_module", "is_dry_run", "deploys_software")}
atexit.register(lambda: print(json.dumps({name: getattr(call, name) for name in names} | early, default=str)))

rule all:
    output: "file"
    shell: "touch file"
"""
OUTER = """
configfile: "own.yaml"

module inner:
    snakefile: "Snakefile"

use rule * from inner
"""
PLAIN = {"config_files": [], "config_overrides": {}, "all_config_files": [], "is_main_process": True, "is_local": True}
PLAIN |= dict.fromkeys(["is_module", "is_dry_run", "is_touching", "deploys_software"], False)


@pytest.mark.parametrize(
    ("flags", "differs"),
    [
        (["--touch", "--config", "seed=1"], {"is_touching": True, "config_overrides": {"seed": 1}}),
        (["-s", "Outer", "--dry-run"], {"is_module": True, "is_dry_run": True, "all_config_files": ["own.yaml"]}),
    ],
)
def test_snakemake_tells_how_it_was_called(tmp_path, flags, differs):
    for name, text in {"Snakefile": SNAKEFILE, "Outer": OUTER, "own.yaml": "a: 1"}.items():
        (tmp_path / name).write_text(text)
    command = [sys.executable, "-m", "snakemake", "--cores", "1", *flags]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert json.loads(said.splitlines()[-1]) == PLAIN | differs


def test_nothing_else_reaches_into_the_workflow():
    sources = [*REPOSITORY.glob("src/**/*.py"), *REPOSITORY.glob("rules/*"), REPOSITORY / "Snakefile"]
    reaching = re.compile(r"(?<![\w./])(self\.)?workflow\.(?!source_path|md)\w")
    assert [path.name for path in sources if reaching.search(path.read_text(encoding="utf-8"))] == ["internals.py"]
