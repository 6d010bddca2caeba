"""Planning each session's table of events. It is a step of its own, so that a mended label reruns no cleaning."""

from dataclasses import replace

from premotor.epochs.definitions.event_settings import ListingSettings
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import SESSION_FILE, PlannedJob, Step


def plan_events(plan: Plan, cleaning: Step) -> Step:
    jobs = {}
    for unit, session in plan.sessions.items():
        recordings = [replace(run.recording, scans=None) for run in session]
        inputs = {
            "sidecar": [cleaning.file("sidecar", unit)],
            "events": plan.raw([path for recording in recordings for path in recording.event_files()]),
        }
        jobs[unit] = PlannedJob(inputs, ListingSettings(recordings))
    # BIDS wants a task in the name of a table of events, and the cleaned signal holds all of a session's.
    outputs = {"events": f"{SESSION_FILE}_task-all_desc-clean_events.tsv"}
    return plan.add("list_events", "epochs", "premotor.epochs.output.event_table:write_events", outputs, jobs)
