"""Work cut into shards, and done here or on a Dask cluster."""

from glr.cluster.mapping import mapper_for

__all__ = ["mapper_for"]
