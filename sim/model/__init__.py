"""The simulated chip: generating it, compiling it and stepping it.

LiteX generates the Verilog, but the loop round it is in `harness/`. LiteX's own loop crawls with three
unrelated clocks, has no link timing, and runs as root.
"""
