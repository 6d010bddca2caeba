"""Handing a job to the warm parent, if there is one. Every job starts here, so this imports next to nothing."""

import os
import socket
import sys
from contextlib import suppress

ADDRESS_VARIABLE = "PREMOTOR_WARM_PARENT"


def run_warm(job_file: str) -> int:
    """`run_job`, in a fork of the warm parent or else in this process."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS_VARIABLE])
        except (KeyError, OSError):
            from premotor.workflow.running.run import read_job, run_job

            return run_job(read_job(job_file))
        with suppress(OSError):
            connection.sendall(job_file.encode() + b"\n")
            if code := connection.recv(1):
                return code[0]
    from premotor.workflow.running.run import read_job

    log = read_job(job_file)["log"]
    print(f"The job of {log} was killed, perhaps for lack of memory. Run fewer at once (--cores).", file=sys.stderr)
    return 1
