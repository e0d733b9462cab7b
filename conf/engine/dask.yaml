name: dask
address: null  # a running scheduler; without one, a local cluster is started
