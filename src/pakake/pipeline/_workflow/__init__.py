"""What stands between the rules and Snakemake: their inputs, and who decides what is redone."""
