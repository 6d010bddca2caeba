import os
import stat
import subprocess
import sys
import sysconfig
import venv

import pytest
from support.running import REPOSITORY
from support.untidy import Study, snapshot


def run(*command, cwd, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.mark.slow
def test_the_wheel_installs_elsewhere_and_runs_a_read_only_dataset(tmp_path):
    pytest.importorskip("hatchling")
    study = Study(tmp_path / "é {a} b")
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=REPOSITORY)
    (wheel,) = tmp_path.glob("*.whl")
    home, project = tmp_path / "env", tmp_path / "my study"
    venv.create(home, symlinks=True)
    python = home / "bin" / "python"
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel, cwd=home, env=env)
    # The dependencies are borrowed. A folder named in a .pth file brings no .pth files, so no editable premotor.
    (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert run(python, "-c", "import premotor; print(premotor.__file__)", cwd=home, env=env).startswith(str(home))

    for path in [study.root, *study.root.rglob("*")]:
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    before = snapshot(study.root)
    project.mkdir()
    run(home / "bin" / "premotor", "init", study.root, cwd=project, env=env)
    assert "The study can run" in run(home / "bin" / "premotor", "check", cwd=project, env=env)
    said = run(python, "-m", "snakemake", "--cores", "2", cwd=project, env=env)
    assert "The report is results/report.html" in said and "profiles/default" in said
    assert "erd_percent" in (project / "results" / "tables" / "erd.tsv").read_text(encoding="utf-8")
    assert snapshot(study.root) == before
