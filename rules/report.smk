step = study.jobs("report")
other = step.split(lambda one: not one.homes)


rule report:
    """Write the report and the methods text, from the settings and all results."""
    input:
        dataset=step.reads(dataset_file("*")),
        pages=step.reads(result("{folder}/{label}_cleaning.html")),
        figures=step.reads(result("figures/*"), result("{folder}/figures/*")),
        tables=step.reads(result("tables/*")),
        tests=step.reads(result("statistics/*")),
        alternatives=step.reads(result("alternatives/*")),
        cleaning=step.reads(session_file("desc-cleaning_model.json"), session_file("components.tsv")),
        trials=step.reads(session_file("desc-{epochs}_trials.tsv")),
        findings=step.reads(session_file("*.json"), *analysis_files("*"), result("group/statistics/*")),
        note=step.out_of_date,
    output:
        report=main_result("report.html"),
        archive=main_result("report.zip"),
        methods=main_result("methods.txt"),
        config=main_result("config.json"),
        description=main_result("dataset_description.json"),
        record=main_result("provenance/report.json"),
    log:
        main_result("logs/report.log"),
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


if other.steps:

    use rule report as alternative_report with:
        """Write the report of one alternative."""
        output:
            **other.outputs,
            record=other.record,
        log:
            other.log,
        wildcard_constraints:
            **other.wildcards,
