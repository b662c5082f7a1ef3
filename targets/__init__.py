"""One module a board: pins, clocks, PHY, programmer."""
