"""Every setting of a run, and building the run from them."""
