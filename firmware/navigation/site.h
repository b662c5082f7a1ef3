/* The radar's position: the last fix carried forward, or else the setting, unless she had left that. */
#pragma once

#include "navigation/nmea.h"

void site_apply(const struct settings *values);

/* A fix that came `at`, and was true at `when`. */
void site_hear(const struct sentence *sentence, uint64_t at, uint64_t when);

/* Carry the fix forward, or give it up if it is too old. Returns whether one has been lost. */
bool site_poll(uint64_t moment);

void site_print_status(void);
