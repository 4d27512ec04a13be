# snakemake --configfile STUDY --profile workflow/profiles/slurm
# Memory, time, tasks and groups come from the rules. docs/how-to/cluster.md lists your own settings.
executor: slurm
jobs: 100
local-cores: 1
# Each retry doubles the memory and the time, up to the limits of the partition.
retries: 2
keep-going: true
# A shared disk may show a file late.
latency-wait: 60
slurm-init-seconds-before-status-checks: 10
# A batch of short jobs makes a long command, and paths may hold spaces.
slurm-pass-command-as-script: true
