"""Running the jobs of a study with Snakemake and Slurm."""
