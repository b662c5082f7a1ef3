/* Saved settings. docs/firmware.md gives the format.
 *
 * Two sectors hold a numbered record each. A save overwrites the one that is not the newest whole record, so a
 * power cut at any point leaves that record or the new one.
 */
#pragma once

#include "settings/settings.h"

/* Replace `values` by the newest whole record, if there is one, and print what was found. */
void store_load(struct settings *values);

bool store_save(const struct settings *values);

/* A line of `status`: those of `values` that a restart would lose. */
void store_print_unsaved(const struct settings *values);
