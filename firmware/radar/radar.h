/* The settings in effect, and the one way to change them. */
#pragma once

#include "settings/settings.h"

extern const struct settings *const settings;

/* Put all of `wanted` into effect at once, and print what the user should know of it, or refuse it. */
bool radar_apply(struct settings *wanted);

/* The same, for the first settings after a start. */
bool radar_start(struct settings *wanted);

/* Begin to send item 140 if a sentence has set the clock. Refuses, once, if it does not fit the messages. */
bool radar_follow_clock(void);

/* Have the video take the reference that navigation has decided, with a summary between the old and the new.
 * Returns whether it has it. Until then no other summary may be written. */
bool radar_follow_reference(void);

/* After a restart by the watchdog: carry on with the settings that were in effect. Fails if they are spoilt. */
bool radar_resume(void);
