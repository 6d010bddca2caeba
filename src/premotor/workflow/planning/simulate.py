"""Planning the simulated dataset."""

from premotor.head.settings import HeadSettings
from premotor.simulate.job_settings import SimulationSettings
from premotor.simulate.layout import PARTICIPANTS_TABLE, participant_ids, runs_of, sessions_table
from premotor.workflow.planning.head import head_inputs
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP, PlannedJob, Unit


def plan_simulation(plan: Plan) -> None:
    settings, seed = plan.study.config.simulate, plan.study.config.seed
    if settings is None:
        return
    root = plan.bids_root.relative_to(plan.results).as_posix()
    head = head_inputs(plan, HeadSettings())
    plan.add(
        "simulate_study",
        "simulate",
        "premotor.simulate.steps:write_study",
        {"participants": f"{root}/{PARTICIPANTS_TABLE}", "truth": f"{root}/truth.tsv"},
        {GROUP: PlannedJob(head, SimulationSettings(settings, seed))},
    )

    # Every file is declared, as later jobs take them as inputs.
    recordings = [run.recording for run in runs_of(settings, seed, "{label}")]
    files = [path for recording in recordings for path in (*recording.signal_files(), *recording.event_files())]
    outputs = {"sessions": sessions_table("{label}")} | {f"file_{number}": path for number, path in enumerate(files)}
    # Without the number of participants, so that adding one reruns no one else.
    own = SimulationSettings(settings.without("participants"), seed)
    plan.add(
        "simulate",
        "simulate",
        "premotor.simulate.steps:write_participant",
        {name: f"{root}/{path.replace('{label}', '{folder}', 1)}" for name, path in outputs.items()},
        {Unit(participant): PlannedJob(head, own) for participant in participant_ids(settings)},
    )
