/* The pins `nmea` and `pps`. Times are as `now` gives them. */
#pragma once

#include "navigation/nmea.h"

void port_apply(uint32_t baud);

/* Read what waits until a good or void sentence is whole, and say when its first bit came. It returns within a line. */
bool port_sentence(struct sentence *sentence, uint64_t *at);

bool port_pulse(uint64_t *at);

void port_print_status(void);
