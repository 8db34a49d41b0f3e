"""Where it runs: chunks of runs, in local processes or on dask, under a watchdog."""
