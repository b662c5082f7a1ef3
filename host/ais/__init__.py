"""Ships that report themselves by AIS, and what they show of a radar's tracks and of its alignment."""
