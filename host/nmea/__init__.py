"""NMEA 0183: from a link's bytes to sentences, and from sentences to own ship's readings."""

from literadar.host.nmea.instruments import Instruments
from literadar.host.nmea.readings import Reading
from literadar.host.nmea.sentences import Sentence, Sentences

__all__ = ["Instruments", "Reading", "Sentence", "Sentences"]
