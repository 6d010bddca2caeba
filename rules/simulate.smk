# Only where the config has `simulate` in place of `bids_root`.

step = study.jobs("simulate_study")


rule simulate_study:
    """Write the simulated dataset's description, participants.tsv, each sessions.tsv, and truth.tsv."""
    input:
        head=step.reads(result("head/template_head.npz")),
        note=step.out_of_date,
    output:
        **step.outputs,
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


step = study.jobs("simulate", per="session")


rule simulate:
    """Simulate one session's recordings, with their sidecars and events, in sourcedata/simulated."""
    input:
        head=step.reads(result("head/template_head.npz")),
        note=step.out_of_date,
    output:
        **step.outputs,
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
