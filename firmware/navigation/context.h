/* What a sentence is worth in the light of those before it. */
#pragma once

#include "navigation/nmea.h"

/* As `nmea_parse`, for a sentence that came `at`. It may also find that a checksum has been lost, give a compass
 * the variation from RMC, or find a ZDA void because its receiver has no fix. */
enum verdict context_read(const char *text, uint64_t at, struct sentence *sentence);

/* Whether that talker's receiver has lately said so. */
bool context_has_no_fix(uint16_t talker, uint64_t at);
