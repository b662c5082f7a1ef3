"""Signal K: the Radar API with its spokes, and targets and alarms as deltas."""
