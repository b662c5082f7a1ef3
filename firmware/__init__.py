"""The C firmware, and how it is compiled."""
