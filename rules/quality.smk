step = study.jobs("quality")


rule quality:
    """Tabulate what cleaning did to each session, and the trials that it kept."""
    input:
        cleaning=step.reads(session_file("desc-cleaning_quality.json")),
        onsets=step.reads(session_file("desc-{detector}_onsets.json")),
        epochs=step.reads(session_file("desc-{epochs}_counts.json")),
        note=step.out_of_date,
    output:
        table=result("tables/quality.tsv"),
        dictionary=result("tables/quality.json"),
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


step = study.jobs("exclusions")


rule exclusions:
    """List who and what was left out, at which step, and why."""
    input:
        cleaning=step.reads(session_file("desc-cleaning_quality.json")),
        onsets=step.reads(session_file("desc-{detector}_onsets.json")),
        epochs=step.reads(session_file("desc-{epochs}_counts.json")),
        analyses=step.reads(*analysis_files("*")),
        tests=step.reads(result("group/statistics/{test}_findings.json")),
        note=step.out_of_date,
    output:
        table=result("tables/exclusions.tsv"),
        dictionary=result("tables/exclusions.json"),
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


step = study.jobs("reliability")


rule reliability:
    """Estimate how reliable each measure is, from random halves of the trials."""
    input:
        findings=step.reads(*analysis_files("*")),
        note=step.out_of_date,
    output:
        reliability=result("tables/reliability.tsv"),
        precision=result("tables/precision.tsv"),
        dictionaries=[result("tables/reliability.json"), result("tables/precision.json")],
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


step = study.jobs("reliability_figures")


rule reliability_figures:
    """Draw reliability against the number of trials."""
    input:
        reliability=step.reads(result("tables/reliability.tsv")),
        note=step.out_of_date,
    output:
        figures=directory(result("figures/reliability")),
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
