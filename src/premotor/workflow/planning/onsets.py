"""Planning the detection of movements."""

from premotor.core.errors import PremotorError, listing, unknown
from premotor.dataset.bids.recording import Recording
from premotor.onsets.definitions.overrules import Overrule
from premotor.onsets.definitions.settings import OnsetSettings, Video
from premotor.onsets.output.job_settings import DetectionSettings
from premotor.onsets.output.result_settings import AgreementSettings, JoiningSettings, OverviewSettings, TraceSettings
from premotor.onsets.signals.sources import Source, video_path
from premotor.onsets.video.job_settings import TrackingSettings
from premotor.report.summary.job_settings import Section
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP, SESSION_FILE, PlannedJob, Step, Unit


def plan_onsets(plan: Plan) -> dict[str, Step]:
    """The step of each detector that finds its sessions' movements."""
    detectors = plan.study.config.onsets
    _check_overrules(plan)
    for name, settings in detectors.items():
        if settings.blank and not plan.study.config.cleaning.stimulation:
            raise PremotorError(f"onsets.{name}.blank needs the pulses. Declare them in cleaning.stimulation.")
    steps = {name: _plan_detection(plan, name, detectors[name]) for name in sorted(detectors)}
    tables = {name: _plan_results(plan, name, step) for name, step in steps.items()}
    if len(steps) > 1:
        _plan_agreement(plan, steps, tables)
    return steps


def _searched(plan: Plan, unit: Unit, settings: OnsetSettings) -> list[Recording]:
    return [run.recording for run in plan.sessions[unit] if settings.takes_task(run.recording.task)]


def _at_rest(plan: Plan, unit: Unit, settings: OnsetSettings) -> list[Recording]:
    return [run.recording for run in plan.sessions[unit] if run.recording.task == settings.rest_task]


def _overrules(plan: Plan, unit: Unit) -> dict[str, list[Overrule]]:
    decision = plan.study.decisions.get(unit.label)
    return decision.onsets if decision else {}


def _check_overrules(plan: Plan) -> None:
    config = plan.study.config
    for unit in plan.sessions:
        for name, rules in _overrules(plan, unit).items():
            place = f"{config.decisions}: {unit.label}.onsets.{name}"
            if name not in config.onsets:
                raise PremotorError(f"{place}: {unknown('detector', name, config.onsets)}")
            recordings = _searched(plan, unit, config.onsets[name])
            excluded = [one for one in plan.study.dataset.excluded if one.session_label == unit.label]
            for rule in rules:
                count = sum(map(rule.concerns, recordings))
                if count > 1 or not (count or any(map(rule.concerns, excluded))):
                    raise PremotorError(
                        f"{place}: an entry fits {count} recordings. With `task`, `run` or `acq`, make it fit one of: "
                        f"{listing(recording.name for recording in recordings)}."
                    )


def _plan_detection(plan: Plan, name: str, settings: OnsetSettings) -> Step:
    root = plan.study.dataset.root
    units = [unit for unit in plan.sessions if _searched(plan, unit, settings)]
    tracking = _plan_tracking(plan, name, settings, settings.video, units) if settings.video else None
    channels = list(filter(None, [settings.video.trigger_channel if settings.video else settings.channel]))
    jobs = {}
    for unit in units:
        sources, rest = (
            [Source.for_channels(root, run, channels) for run in plan.sessions[unit] if run.recording in recordings]
            for recordings in (_searched(plan, unit, settings), _at_rest(plan, unit, settings))
        )
        inputs = {"raw": plan.raw([path for source in sources + rest for path in source.files()])}
        if tracking:
            inputs["tracked"] = [tracking.file("tracked", unit)]
        overrules = _overrules(plan, unit).get(name, [])
        stimulation = plan.study.config.cleaning.stimulation if settings.channel else None
        jobs[unit] = PlannedJob(inputs, DetectionSettings(settings, sources, rest, overrules, stimulation))
    endings = {"movements": "movements.tsv", "cues": "cues.tsv", "traces": "activity.npz", "findings": "onsets.json"}
    outputs = {output: f"{SESSION_FILE}_desc-{name}_{ending}" for output, ending in endings.items()}
    return plan.add("onsets_{detector}", "onsets", "premotor.onsets.output.steps:find_onsets", outputs, jobs, name)


def _plan_tracking(plan: Plan, name: str, settings: OnsetSettings, video: Video, units: list[Unit]) -> Step:
    jobs = {}
    for unit in units:
        recordings = _searched(plan, unit, settings) + _at_rest(plan, unit, settings)
        paths = {recording.signal: video_path(video.file, recording) for recording in recordings}
        root = plan.study.dataset.root
        videos = {
            signal: path for signal, path in paths.items() if (root / path).exists() or (root / path).is_symlink()
        }
        inputs = {"videos": plan.raw(list(videos.values()))}
        jobs[unit] = PlannedJob(inputs, TrackingSettings(video.for_tracking(), videos))
    outputs = {"tracked": f"{SESSION_FILE}_desc-{name}_tracked.npz"}
    return plan.add(
        "onsets_{detector}_tracking", "onsets", "premotor.onsets.video.track_step:track_videos", outputs, jobs, name
    )


def _plan_results(plan: Plan, name: str, step: Step) -> Step:
    """Add the detector's tables and figures, and return the step of the tables."""
    inputs = {table: step.files(table) for table in ("movements", "cues")}
    sessions = [(unit.participant, unit.session) for unit in step.jobs]
    outputs = {"movements": f"tables/onsets/{name}.tsv", "cues": f"tables/onsets/{name}_cues.tsv"}
    jobs = {GROUP: PlannedJob(inputs, JoiningSettings(sessions))}
    tables = plan.add(
        "onsets_{detector}_table", "onsets", "premotor.onsets.output.group_steps:join_tables", outputs, jobs, name
    )

    drawing = TraceSettings(logarithmic=plan.study.config.onsets[name].signal != "force")
    jobs = {
        unit: PlannedJob({output: [step.file(output, unit)] for output in ("movements", "cues", "traces")}, drawing)
        for unit in step.jobs
    }
    outputs = {"figures": f"{{folder}}/figures/{{label}}_desc-{name}_onsets/"}
    pages = plan.add(
        "onsets_{detector}_pages", "onsets", "premotor.onsets.output.figures:draw_session", outputs, jobs, name
    )

    inputs = {table: [tables.file(table)] for table in tables.outputs} | {"traces": step.files("traces")}
    overview = OverviewSettings(drawing.logarithmic, pages=f"each session's folder figures/*_desc-{name}_onsets")
    jobs = {GROUP: PlannedJob(inputs, overview)}
    outputs = {"figures": f"figures/onsets.{name}/"}
    figures = plan.add(
        "onsets_{detector}_figures", "onsets", "premotor.onsets.output.figures:draw_group", outputs, jobs, name
    )
    folders = {unit.label: pages.file("figures", unit) for unit in pages.jobs}
    shown = [tables.file("movements")]
    plan.sections.append(Section("onsets", name, "Movements", shown, figures.file("figures"), pages=folders))
    return tables


def _plan_agreement(plan: Plan, steps: dict[str, Step], tables: dict[str, Step]) -> None:
    inputs = {output: [table.file(output) for table in tables.values()] for output in ("movements", "cues")}
    inputs |= {f"traces_{index}": step.files("traces") for index, step in enumerate(steps.values())}
    settings = AgreementSettings({name: plan.study.config.onsets[name].match for name in steps})
    outputs = {"agreement": "tables/onsets/agreement/classes.tsv", "pairs": "tables/onsets/agreement/pairs.tsv"}
    function = "premotor.onsets.output.group_steps:compare_detectors"
    step = plan.add("onsets_agreement", "onsets", function, outputs, {GROUP: PlannedJob(inputs, settings)})
    plan.sections.append(Section("detectors", "agreement", "Movements", [step.file(output) for output in outputs]))
