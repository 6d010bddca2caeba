# Only where the config has `alternatives`. Their other steps are run by the same rules as the main analysis.

step = study.jobs("lay_out_alternative", "lay_out_{alternative}")


rule lay_out_alternative:
    """Link all results of one alternative, shared or its own, into a folder that is laid out like the main one."""
    input:
        records=step.reads(result("provenance/*.json")),
        note=step.out_of_date,
    output:
        choices=result("alternatives/{alternative}/choices.json"),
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


step = study.jobs("compare_alternatives")


rule compare_alternatives:
    """Compare the measures and the tests of each alternative with those of the main analysis."""
    input:
        tables=step.reads(result("tables/{analysis}.tsv")),
        tests=step.reads(result("statistics/{test}.tsv")),
        note=step.out_of_date,
    output:
        summary=result("alternatives/summary.tsv"),
        comparison=result("alternatives/comparison.tsv"),
        measures=result("alternatives/measures.tsv"),
        dictionaries=[result(f"alternatives/{name}.json") for name in ("summary", "comparison", "measures")],
        sentences=result("alternatives/summary.txt"),
        figures=directory(result("figures/alternatives")),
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
