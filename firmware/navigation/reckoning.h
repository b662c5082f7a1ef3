/* Where the ship is between two fixes. */
#pragma once

#include "navigation/nmea.h"

/* North and east, in 2**-32 of a turn, so that a longitude wraps by itself. */
typedef struct {
    uint32_t angles[2];
} globe_place;

globe_place globe_place_of(coordinates place);

/* Forget the fixes so far, which came from another receiver or too long ago. */
void reckoning_restart(void);

/* A fix that was true at `when`. */
void reckoning_hear(const struct sentence *sentence, uint64_t when);

/* At a moment within some seconds of the last fix. */
globe_place reckoning_at(uint64_t moment);

bool reckoning_is_under_way(void);

/* The last fix was within about 200 m of it. */
bool reckoning_is_near(globe_place place);
