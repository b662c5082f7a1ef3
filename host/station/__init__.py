"""The watch: what `track`, `view` and `serve` all run."""
