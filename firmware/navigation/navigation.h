/* True north, UTC and position, from NMEA 0183 and a pulse a second. Nothing here prints unless it says so. */
#pragma once

#include "settings/settings.h"

/* What bearings are measured from. */
enum reference { REFERENCE_UNSTABILISED, REFERENCE_NORTH, REFERENCE_BOW };

/* Call it before the first commit, and with every change of settings. */
void navigation_apply(const struct settings *values);

/* Take in what has come on the two pins. Call it often: the hardware holds 512 characters. */
void navigation_listen(void);

/* From the main loop: listen, and decide the reference and the alarms. Returns whether the reference has changed. */
bool navigation_poll(void);

/* From the main loop, while the video has the reference that was decided: it need be withheld no longer. */
void navigation_followed(void);

enum reference navigation_reference(void);

/* `stabilise` is on, and there is no heading. */
bool navigation_gyro_lost(void);

/* `stabilise` is on, and two instruments that disagree speak as one talker. */
bool navigation_headings_disagree(void);

/* Sentences gave the position or the time, and do so no longer. */
bool navigation_gnss_lost(void);

/* The time by hand. The next sentence with a time overrides either. */
void navigation_set_time(uint32_t milliseconds);
void navigation_unset_time(void);

/* By hand or by a sentence. */
bool navigation_time_is_set(void);

/* Prints its lines of `status`. */
void navigation_print_status(void);
