"""Starting a local run's jobs as forks of one process that has the libraries loaded.

Importing SciPy, MNE and Matplotlib takes longer than most jobs do. Snakemake still decides what runs and when,
and each job is still a process of its own. Where there is no such parent, as on a cluster, a job runs by itself.
"""

import atexit
import importlib
import os
import pkgutil
import select
import shutil
import socket
import socketserver
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from premotor.workflow.running.client import ADDRESS_VARIABLE
from premotor.workflow.running.run import ONE_THREAD, read_job, run_job

# What jobs import only once they need it; one that has moved is passed over. Each job's own module is loaded when it
# is first asked for.
_PRELOADED = (
    "scipy.signal",
    "mne.io.fiff",
    "mne.epochs",
    "mne.filter",
    "mne.channels.montage",
    "mne.channels.interpolation",
    "matplotlib.backends.backend_agg",
)


def start_parent() -> None:
    """Serve the jobs that this process starts from now on, for as long as it lives."""
    # Elsewhere, system libraries may not survive a fork.
    if sys.platform != "linux":
        return
    # Only its owner can enter this folder, and so reach the socket.
    address = Path(tempfile.mkdtemp(prefix="premotor-"), "jobs")
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(str(address))
        except OSError:
            address.parent.rmdir()
            return
        listener.listen(socket.SOMAXCONN)
        parent = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | ONE_THREAD,
        )
    os.environ[ADDRESS_VARIABLE] = str(address)
    atexit.register(parent.communicate)


class _Parent(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    max_children = 100_000

    def process_request(self, request: Any, client_address: Any) -> None:
        with request.makefile("rb") as stream:
            self.job = read_job(stream.readline().decode().removesuffix("\n"))
        # If this fails, it fails again in the job, which has a log to say so in.
        with suppress(Exception):
            pkgutil.resolve_name(self.job["recipe"]["function"])
        super().process_request(request, client_address)

    def finish_request(self, request: Any, client_address: Any) -> None:
        self.socket.close()
        request.sendall(bytes([run_job(self.job)]))


def _serve(listener: socket.socket) -> None:
    address = listener.getsockname()
    try:
        for module in _PRELOADED:
            with suppress(ImportError):
                importlib.import_module(module)
        with _Parent(address, socketserver.BaseRequestHandler, bind_and_activate=False) as parent:
            parent.socket.close()
            parent.socket = listener
            # Standard input closes when Snakemake ends, however it ends.
            while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
                parent.handle_request()
                parent.service_actions()
    finally:
        shutil.rmtree(Path(address).parent, ignore_errors=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _serve(socket.socket(fileno=int(sys.argv[1])))
    # Unloading the libraries would keep Snakemake waiting for a second.
    os._exit(0)
