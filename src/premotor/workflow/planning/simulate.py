"""Planning the simulated dataset."""

from premotor.head.settings import HeadSettings
from premotor.simulate.job_settings import SimulationSettings, sessions_output
from premotor.simulate.layout import PARTICIPANTS_TABLE, SESSIONS, participant_ids, runs_of, sessions_of, sessions_table
from premotor.workflow.planning.head import head_inputs
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP, SESSION_FILE, PlannedJob, Unit


def plan_simulation(plan: Plan) -> None:
    settings, seed = plan.study.config.simulate, plan.study.config.seed
    if settings is None:
        return
    root = plan.bids_root.relative_to(plan.results).as_posix()
    head = head_inputs(plan, HeadSettings())
    participants = participant_ids(settings)
    tables = {"participants": PARTICIPANTS_TABLE, "truth": "truth.tsv"}
    tables |= {sessions_output(participant): sessions_table(participant) for participant in participants}
    plan.add(
        "simulate_study",
        "simulate",
        "premotor.simulate.steps:write_study",
        {name: f"{root}/{path}" for name, path in tables.items()},
        {GROUP: PlannedJob(head, SimulationSettings(settings, seed))},
    )

    # Every file is declared, as later jobs take them as inputs. Any session's are named like the first one's.
    first = Unit(participants[0], SESSIONS[0])
    recordings = [run.recording for run in runs_of(settings, seed, first.participant, first.session)]
    files = [path for recording in recordings for path in (*recording.signal_files(), *recording.event_files())]
    patterns = [path.replace(first.fill(SESSION_FILE), SESSION_FILE) for path in files]
    # Without the number of participants, so that adding one reruns no one else.
    own = PlannedJob(head, SimulationSettings(settings.without("participants"), seed))
    plan.add(
        "simulate",
        "simulate",
        "premotor.simulate.steps:write_session",
        {f"file_{number}": f"{root}/{pattern}" for number, pattern in enumerate(patterns)},
        {
            Unit(participant, session): own
            for participant in participants
            for session in sessions_of(settings, participant)
        },
    )
