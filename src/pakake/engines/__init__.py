"""One small interface to two Stan engines: CmdStan through cmdstanpy, and the embedded stanli."""
