/* Pass the pin's sentences on to the network, in datagrams of whole lines. */
#pragma once

#include "settings/settings.h"

/* The standard's longest sentence is 82 characters, but precise receivers send more. */
enum { SENTENCE_MAX = 128 };

void relay_apply(const struct settings *values);

/* Send what has waited long enough. Returns whether there is room for a sentence, as there soon is. */
bool relay_poll(void);

/* From its `$` or `!`, without the line's end. Only if `relay_poll` has found room. */
void relay_pass(const char *sentence);

void relay_print_status(void);
