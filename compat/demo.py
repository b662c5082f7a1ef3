"""The settings by which release 23af762's demo had the gateware find the harbour's ships."""

HARBOUR_SETTINGS = ["plot_threshold 6400", "plot_min_cells 12", "plot_min_range 450"]
