# Snakemake applies this to every run of the workflow.
keep-going: true        # one failing model loses no other fit
rerun-incomplete: true  # an interrupted job is simply done again
nolock: true            # pakake locks the results folder itself, in a way that a kill releases
scheduler: greedy       # the jobs are too alike for the solver to be worth its time
