# Snakemake applies this unless the study has a profiles/default of its own. What a run needs in
# either case is set by the workflow: see docs/reference/commands.md.
scheduler: greedy  # the jobs are too alike for the solver to be worth its time
