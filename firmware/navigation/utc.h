/* Keep the time of day on UTC. Sentences say which second it is, and pulses exactly when it begins. */
#pragma once

#include "navigation/nmea.h"

void utc_apply(const struct settings *values);
void utc_hear(const struct sentence *sentence, uint64_t at);
void utc_pulse(uint64_t at);

/* A receiver has no fix. If its ZDA has only just set the clock, that is undone. */
void utc_hear_denial(uint64_t at);

/* When what a sentence tells was true: by its own time if the clock bears that out, or else when it came. */
uint64_t utc_when(const struct sentence *sentence, uint64_t at);

/* Sentences gave the time, and do so no longer. */
bool utc_is_lost(uint64_t moment);

/* Forget the sentences: the time has been set by hand, or unset. */
void utc_override(bool is_set);
bool utc_is_set(void);

void utc_print_status(void);
