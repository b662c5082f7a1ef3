"""Find ships in any radar's video, with nothing to tune."""

from literadar.host.detection.detector import Chart, Detector

__all__ = ["Chart", "Detector"]
