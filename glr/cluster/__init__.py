"""Work cut into shards, and done here or on a Dask cluster."""
