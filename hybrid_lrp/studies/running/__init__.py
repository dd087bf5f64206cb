"""The runner: jobs in killable processes, on this machine or on a Dask cluster."""
