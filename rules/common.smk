# How the rules name their files.
#
# {folder} is a session's folder, such as sub-01/ses-pre, and {label} its name, such as sub-01_ses-pre.
# {home} is empty, except where an alternative needs a step under other settings: then it is a folder of its own.
# {epochs}, {detector}, {analysis}, {test} and {alternative} are the names in the config.
#
# Above each rule, `step` is set to the jobs that this study has for it. A rule with none is not run. A second name
# there, such as epochs_{epochs}, is what those jobs' logs, records and messages are called.
#
# The config and decisions.yaml are no rule's input. Each job gets just its own part of them, as its settings.
# Of the dataset it gets just its own session's files: signals and sidecars for cleaning, and events for the trials.
#
#   step.reads(pattern)  the files of that pattern that the job needs; a job of the group needs every session's
#   step.out_of_date     a note that is new only when the job's settings, code or inputs differ from its record
#   step.record          provenance/<job>.json, which is written last; step.log is logs/<job>.log
#   step.params          a digest of the settings and the code, and the command that calls scripts/run_step.py
from premotor.workflow.running.rules import OWN_FILES


def dataset_file(pattern):
    return f"{study.bids_root}/{pattern}"


def result(pattern):
    return f"{study.results}/{{home}}{pattern}"


def main_result(pattern):
    return f"{study.results}/{pattern}"


def session_file(ending):
    return result(f"{{folder}}/eeg/{{label}}_{ending}")


def analysis_files(ending):
    """What the stages of an analysis write for a session, a participant or the group."""
    return result(f"{{folder}}/{{label}}_desc-{{analysis}}_{ending}"), result(f"group/desc-{{analysis}}_{ending}")
