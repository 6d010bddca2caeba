step = study.jobs("find_dropped", per="session")


rule find_dropped:
    """Find the trials that the decisions file drops from one session, among those of all its sets of epochs."""
    input:
        signal=step.reads(session_file("desc-clean_eeg.fif")),
        sidecar=step.reads(session_file("desc-clean_eeg.json")),
        events=step.reads(dataset_file("*")),
        movements=step.reads(session_file("desc-{detector}_movements.tsv")),
        cues=step.reads(session_file("desc-{detector}_cues.tsv")),
        note=step.out_of_date,
    output:
        dropped=session_file("desc-decided_drops.json"),
        record=step.record,
    log:
        step.log,
    wildcard_constraints:
        **step.wildcards,
    group:
        step.group
    conda:
        "../envs/premotor.yaml"
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        **step.params,
    message:
        "{params.title}"
    shell:
        "{params.command}"


step = study.jobs("cut_epochs", "epochs_{epochs}", per="session")


rule cut_epochs:
    """Cut one session's trials around its events or movements, and reject those with artefacts."""
    input:
        signal=step.reads(session_file("desc-clean_eeg.fif")),
        sidecar=step.reads(session_file("desc-clean_eeg.json")),
        events=step.reads(dataset_file("*")),
        movements=step.reads(session_file("desc-{detector}_movements.tsv")),
        cues=step.reads(session_file("desc-{detector}_cues.tsv")),
        dropped=step.reads(session_file("desc-decided_drops.json")),
        note=step.out_of_date,
    output:
        epochs=session_file("desc-{epochs}_epo.fif"),
        about=session_file("desc-{epochs}_epo.json"),
        trials=session_file("desc-{epochs}_trials.tsv"),
        findings=session_file("desc-{epochs}_counts.json"),
        record=step.record,
    log:
        step.log,
    wildcard_constraints:
        **step.wildcards,
    group:
        step.group
    conda:
        "../envs/premotor.yaml"
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        **step.params,
    message:
        "{params.title}"
    shell:
        "{params.command}"
