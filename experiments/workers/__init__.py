"""Where it runs: chunks of runs, in local processes, dask or joblib, under a watchdog."""
