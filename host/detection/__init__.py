"""Find ships in any radar's video, with nothing to tune."""

from literadar.host.detection.detector import Detector

__all__ = ["Detector"]
