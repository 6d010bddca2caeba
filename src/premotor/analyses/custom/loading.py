"""Importing a lab's file in a job: always from its source, and leaving nothing behind."""

import importlib.util
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from premotor.analyses.custom.sources import is_library, is_own

_NO_BYTECODE = "PYTHONDONTWRITEBYTECODE"


class _SourceOnly(SourceFileLoader):
    """Python trusts bytecode whose source has the same size and the same second, which a quick edit can have."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class LabModules:
    """Finds the modules of the lab's folder for Python's `import`, and remembers them."""

    def __init__(self, main: Path) -> None:
        # Not resolved: under DataLad a file is a link, whose target has no neighbours.
        self.main = main.absolute()
        self.files = {self.main}
        self.names: set[str] = set()

    def load(self) -> ModuleType:
        # Under its own name if that is free, so that its neighbours can import it and its objects can be pickled.
        name = self.main.stem
        if not name.isidentifier() or name in sys.modules or is_library(name, self.main.parent):
            name = "_premotor_lab"
        loader = _SourceOnly(name, str(self.main))
        spec = importlib.util.spec_from_file_location(name, self.main, loader=loader)
        assert spec
        self.names.add(name)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        loader.exec_module(module)
        return module

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if top not in self.names and (path is not None or not is_own(top, self.main.parent)):
            return None
        if spec := PathFinder.find_spec(name, path or [str(self.main.parent)]):
            self.names.add(name)
            if isinstance(spec.loader, SourceFileLoader):
                self.files.add(Path(spec.loader.path))
                spec.loader = _SourceOnly(name, spec.loader.path)
        return spec


@contextmanager
def lab_modules(main: Path) -> Iterator[LabModules]:
    modules, search_path = LabModules(main), list(sys.path)
    importlib.invalidate_caches()
    sys.meta_path.insert(0, modules)
    # For the processes that the function may start, which import in the usual way.
    sys.path.append(str(modules.main.parent))
    is_set = _NO_BYTECODE in os.environ
    os.environ.setdefault(_NO_BYTECODE, "1")
    try:
        yield modules
    finally:
        if not is_set:
            os.environ.pop(_NO_BYTECODE, None)
        sys.meta_path.remove(modules)
        sys.path[:] = search_path
        for name in modules.names:
            sys.modules.pop(name, None)
