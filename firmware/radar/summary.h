/* Summary messages: the user's text, followed by the reference of the bearings and any alarms. */
#pragma once

#include "settings/settings.h"

/* Send one if it is due: by its period, because the alarms have changed, or when triggers first come. */
void summary_poll(uint32_t console_quiet);

/* Write one for a commit to send. Returns false if that has to wait, for the last one or for a destination. */
bool summary_prepare(void);

/* The settings have changed: send one as soon as the console is quiet, so that a run of changes makes one. */
void summary_renew(void);

/* After a restart: send off a text that was left half written, lest the next be added to it. */
void summary_flush(void);

/* The characters of the user's text that fit in max_frame while no alarm stands. */
uint32_t summary_text_room(const struct settings *values);
