"""The flowgraphs that `beamlink bench` times."""
