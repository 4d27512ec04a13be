# One rule for each stage in workflow/stages, which say what their jobs need and do.


for name, stage in STAGES.items():
    if stage.cost:

        rule:
            name:
                name
            input:
                LAUNCH.inputs(name),
            output:
                LAUNCH.path(name),
            log:
                LAUNCH.path(name, "logs", "log"),
            priority: LAUNCH.priority(name)
            group:
                LAUNCH.group(name)
            threads: LAUNCH.threads(name)
            resources:
                **LAUNCH.resources(name),
            run:
                LAUNCH.run(rule, wildcards, threads, resources)

    elif stage.is_checkpoint:

        checkpoint:
            name:
                name
            input:
                LAUNCH.inputs(name),
            output:
                LAUNCH.path(name),
            log:
                LAUNCH.path(name, "logs", "log"),
            localrule: True
            run:
                LAUNCH.run(rule, wildcards)

    else:

        rule:
            name:
                name
            input:
                LAUNCH.inputs(name),
            output:
                LAUNCH.path(name),
                *stage.outputs,
            log:
                LAUNCH.path(name, "logs", "log"),
            localrule: True
            run:
                LAUNCH.run(rule, wildcards)
