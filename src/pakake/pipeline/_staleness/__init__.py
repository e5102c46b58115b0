"""What is out of date: each job's recipe, against the record, and what a run does about it."""
