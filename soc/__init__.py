"""The one SoC that boards and simulator share."""
