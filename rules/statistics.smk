step = study.jobs("test", "test_{test}")


rule test:
    """Make one statistical test on an analysis's measures or arrays, or on a table of the user's."""
    input:
        tables=step.reads(result("tables/*.tsv")),
        arrays=step.reads(*analysis_files("arrays.npz")),
        participants=step.reads(dataset_file("participants.tsv"), dataset_file("*_sessions.tsv")),
        own_tables=step.reads(OWN_FILES),
        note=step.out_of_date,
    output:
        table=result("statistics/{test}.tsv"),
        dictionary=result("statistics/{test}.json"),
        sentences=result("statistics/{test}.txt"),
        figures=directory(result("figures/statistics/{test}")),
        findings=result("group/statistics/{test}_findings.json"),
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


rule further_table:
    """Let other rules ask for a table that only some analyses, tests or alternatives have, such as `_contrasts`.

    It runs nothing: `collect_table`, `test` or `lay_out_alternative` has written the table beside its own outputs.
    """
    input:
        record=study.maker_of_table,
    output:
        table=update(main_result("{table}")),
    wildcard_constraints:
        table=study.further_tables,
