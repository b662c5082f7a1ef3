/* The ship's true heading and rate of turn, which the gateware carries forward. */
#pragma once

#include "navigation/nmea.h"

void gyro_apply(const struct settings *values);
void gyro_hear(const struct sentence *sentence, uint64_t at);
void gyro_poll(uint32_t moment);
bool gyro_has_heading(uint64_t moment);

/* Another instrument, which disagrees, has lately spoken under the same name. */
bool gyro_has_rival(void);

void gyro_print_status(void);
