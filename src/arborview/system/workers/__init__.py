"""Work on Dask workers. Only `connection` and the modules behind it import Dask, and only when asked."""
