"""Released code that pakake itself does not use. Modules of the same names re-export it."""
