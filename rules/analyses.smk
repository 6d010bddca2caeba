step = study.jobs("build_head", "{head}")


rule build_head:
    """Build a head model for source estimates, from the template or from a FreeSurfer subject."""
    input:
        surfaces=step.reads(OWN_FILES),
        note=step.out_of_date,
    output:
        head=result("head/{head}.npz"),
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


step = study.jobs("talairach_atlas")


rule talairach_atlas:
    """Write the map of Brodmann areas, where an analysis asks for Talairach's."""
    input:
        note=step.out_of_date,
    output:
        atlas=result("head/talairach_atlas.nii.gz"),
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


# Each kind of analysis has its own stages, so their rules are generated from the config.
for step in study.analysis_stages(rules):

    rule:
        """One stage of one analysis, such as cnv_measure. `snakemake --list-rules` names the function of each.

        For a session it writes {folder}/eeg/{label}_desc-{analysis}_*, and for the group group/desc-{analysis}_*.
        These end in findings.json (the measures), arrays.npz (waves and maps), ave.fif (averages) or nii.gz (sources).
        """
        name:
            step.name
        input:
            signal=step.reads(session_file("desc-clean_eeg.fif")),
            sidecar=step.reads(session_file("desc-clean_eeg.json")),
            epochs=step.reads(session_file("desc-{epochs}_epo.fif"), session_file("desc-{epochs}_epo.json")),
            trials=step.reads(session_file("desc-{epochs}_trials.tsv")),
            head=step.reads(result("head/*")),
            earlier_stages=step.reads(*analysis_files("*")),
            dataset=step.reads(dataset_file("*")),
            own_files=step.reads(OWN_FILES),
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
            gpu=step.gpus,
        params:
            **step.params,
        message:
            "{params.title}"
        shell:
            "{params.command}"


step = study.jobs("collect_table", "{analysis}_table")


rule collect_table:
    """Join the measures of all sessions into an analysis's table."""
    input:
        findings=step.reads(*analysis_files("*")),
        note=step.out_of_date,
    output:
        table=result("tables/{analysis}.tsv"),
        dictionary=result("tables/{analysis}.json"),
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


step = study.jobs("draw_figures", "{analysis}_figures")


rule draw_figures:
    """Draw an analysis's figures, each with its numbers beside it, and mark what its array tests found."""
    input:
        tables=step.reads(result("tables/*.tsv")),
        stages=step.reads(*analysis_files("*")),
        array_tests=step.reads(result("statistics/*.tsv")),
        own_files=step.reads(OWN_FILES),
        note=step.out_of_date,
    output:
        figures=directory(result("figures/{analysis}")),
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
