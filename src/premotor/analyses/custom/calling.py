"""Calling a lab's function, and saying where in its files something went wrong."""

import copy
import inspect
import random
import sys
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from premotor.analyses.custom.loading import LabModules
from premotor.core.errors import PremotorError


class LabFunction:
    def __init__(self, modules: LabModules, shown: Path, name: str, whose: str) -> None:
        """Run the file. `shown` is its path as the config gives it."""
        self._modules, self._shown, self._name = modules, shown, name
        self._frame: FrameType | None = None
        self._code = None
        with self._blaming(f"loading it for {whose}"):
            self._function: Any = getattr(modules.load(), name, None)
        if not callable(self._function):
            raise PremotorError(f'{shown} has no function "{name}" once it is loaded for {whose}. Define one.')
        self._code = getattr(inspect.unwrap(self._function), "__code__", None)

    def call(self, epochs: Any, options: dict[str, Any], whose: str) -> Any:
        with self._blaming(f"measuring {whose}"), self._keeping_frame():
            return self._function(epochs, **copy.deepcopy(options))

    @property
    def place(self) -> str:
        """The file and line at which the last call returned, or else at which the function is defined."""
        if self._code is None or Path(self._code.co_filename) not in self._modules.files:
            return f"{self._shown}:{self._name}" if self._code else str(self._shown)
        return self._at(self._code.co_filename, self._frame.f_lineno if self._frame else self._code.co_firstlineno)

    def _at(self, file: str, line: int | None) -> str:
        path = self._shown.parent / Path(file).relative_to(self._modules.main.parent)
        return f"{path}, line {line}" if line else str(path)

    @contextmanager
    def _keeping_frame(self) -> Iterator[None]:
        """A finished frame still knows its last line. The hook is gone as soon as the function starts."""

        def keep(frame: FrameType, event: str, _: object) -> None:
            if event == "call" and frame.f_code is self._code:
                self._frame = frame
                sys.setprofile(None)

        self._frame = None
        if self._code and sys.getprofile() is None:
            sys.setprofile(keep)
        try:
            yield
        finally:
            if sys.getprofile() is keep:
                sys.setprofile(None)

    @contextmanager
    def _blaming(self, doing: str) -> Iterator[None]:
        try:
            # The job's own paths must outlast a change of folder.
            with chdir(Path.cwd()):
                yield
        except (Exception, SystemExit) as error:
            traceback.print_exception(error)
            places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
            if isinstance(error, SyntaxError):
                places.append((error.filename or "", error.lineno))
            own = [self._at(file, line) for file, line in places if Path(file) in self._modules.files]
            raise PremotorError(
                f"{own[-1] if own else self.place}, while {doing}: {_said(error)}\n"
                "Mend that code and run again. This job's log has the traceback."
            ) from None


def seed_globally(generator: np.random.Generator) -> None:
    """A lab's function has no generator of ours, so those that Python and NumPy share are seeded."""
    seed = int(generator.integers(2**32))
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


def _said(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return f"it called sys.exit({'' if error.code is None else repr(error.code)})."
    return f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}".removesuffix(": ")
