"""Sockets and serial lines: NMEA in, tracks out. None of them ever holds up the tracker."""
