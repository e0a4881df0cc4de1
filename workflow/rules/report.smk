rule diagnose:
    """Check the assumptions, and condense the pairs for the figures."""
    input:
        study=LAYOUT.study,
        strata=LAYOUT.strata,
        genotypes=genotype_parts,
        cells=LAYOUT.cells,
        merged=LAYOUT.merged,
        associations=all_associations,
        fold_weights=all_fold_weights,
        shuffled=shuffled_chunks,
    output:
        diagnosis=directory(LAYOUT.diagnosis),
        checks=LAYOUT.checks,
        lead_variants=LAYOUT.lead_variants,
    log:
        log_of("diagnose"),
    benchmark:
        benchmark_of("diagnose")
    group:
        "results"
    conda:
        "../../envs/ihw-qtl.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000, 0.2, most=4000),
        runtime=growing(10, 0.002, most=120),
    params:
        **step("diagnose"),
    shell:
        STEP


rule write_summary:
    """Write summary.json."""
    input:
        plan=LAYOUT.plan,
        checksums=LAYOUT.checksums,
        findings=[LAYOUT.merged, LAYOUT.checks]
        + ([LAYOUT.phenotype_summary] if CONFIG["phenotype_test"] else []),
    output:
        summary=LAYOUT.summary,
    log:
        log_of("write_summary"),
    benchmark:
        benchmark_of("write_summary")
    group:
        "results"
    conda:
        "../../envs/ihw-qtl.yaml"
    threads: 1
    resources:
        mem_mb=growing(300),
        runtime=growing(5),
    params:
        **step("write_summary"),
    shell:
        STEP


rule write_report:
    """Draw the figures and write report.html."""
    input:
        summary=LAYOUT.summary,
        cells=LAYOUT.cells,
        diagnosis=LAYOUT.diagnosis,
        phenotype_table=[LAYOUT.phenotype_table] if CONFIG["phenotype_test"] else [],
    output:
        report=LAYOUT.report,
        figures=[reported_figure(name) for name in FIGURES]
        + expand(LAYOUT.figure, name=list(FIGURES), suffix="pdf"),
    log:
        log_of("write_report"),
    benchmark:
        benchmark_of("write_report")
    group:
        "results"
    conda:
        "../../envs/ihw-qtl.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5, 0.01),
    params:
        **step("write_report"),
    shell:
        STEP
