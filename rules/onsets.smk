# Only where the config has `onsets`. These rules read the raw dataset, and do not wait for cleaning.

step = study.jobs("track_video", "onsets_{detector}_tracking", per="session")


rule track_video:
    """Follow the muscle from frame to frame in one session's ultrasound videos."""
    input:
        videos=step.reads(dataset_file("*"), OWN_FILES),
        note=step.out_of_date,
    output:
        tracked=session_file("desc-{detector}_tracked.npz"),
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


step = study.jobs("find_onsets", "onsets_{detector}", per="session")


rule find_onsets:
    """Find the movements in one session's EMG, force or tracked video, and the cue that each answers."""
    input:
        recordings=step.reads(dataset_file("*")),
        tracked=step.reads(session_file("desc-{detector}_tracked.npz")),
        note=step.out_of_date,
    output:
        movements=session_file("desc-{detector}_movements.tsv"),
        cues=session_file("desc-{detector}_cues.tsv"),
        traces=session_file("desc-{detector}_activity.npz"),
        findings=session_file("desc-{detector}_onsets.json"),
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


step = study.jobs("draw_session_onsets", "onsets_{detector}_pages", per="session")


rule draw_session_onsets:
    """Draw each of one session's movements on its trace, for review."""
    input:
        movements=step.reads(session_file("desc-{detector}_movements.tsv")),
        cues=step.reads(session_file("desc-{detector}_cues.tsv")),
        traces=step.reads(session_file("desc-{detector}_activity.npz")),
        note=step.out_of_date,
    output:
        figures=directory(result("{folder}/figures/{label}_desc-{detector}_onsets")),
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


step = study.jobs("collect_onsets", "onsets_{detector}_table")


rule collect_onsets:
    """Join all sessions' movements and cues into a detector's two tables."""
    input:
        movements=step.reads(session_file("desc-{detector}_movements.tsv")),
        cues=step.reads(session_file("desc-{detector}_cues.tsv")),
        note=step.out_of_date,
    output:
        cues=result("tables/onsets/{detector}_cues.tsv"),
        movements=result("tables/onsets/{detector}.tsv"),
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


step = study.jobs("draw_onsets", "onsets_{detector}_figures")


rule draw_onsets:
    """Draw a detector's movements over the group."""
    input:
        cues=step.reads(result("tables/onsets/{detector}_cues.tsv")),
        movements=step.reads(result("tables/onsets/{detector}.tsv")),
        traces=step.reads(session_file("desc-{detector}_activity.npz")),
        note=step.out_of_date,
    output:
        figures=directory(result("figures/onsets.{detector}")),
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


step = study.jobs("onsets_agreement")


rule onsets_agreement:
    """Measure how far the detectors agree, where there are several."""
    input:
        cues=step.reads(result("tables/onsets/{detector}_cues.tsv")),
        movements=step.reads(result("tables/onsets/{detector}.tsv")),
        traces=step.reads(session_file("desc-{detector}_activity.npz")),
        note=step.out_of_date,
    output:
        agreement=result("tables/onsets/agreement/classes.tsv"),
        pairs=result("tables/onsets/agreement/pairs.tsv"),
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
