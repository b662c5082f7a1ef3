/* The settings in the gateware's units: a word for each configuration register of cores/config.py. */
#pragma once

#include "settings/settings.h"

/* In thousandths of a degree. The extractor could not tell on which side of a wider echo its centre lies. */
enum { PLOT_WIDTH_MAX = 180000 };

/* The first CONFIG_INPUT_WORDS are those that need the pulse filters to settle. */
union config {
    struct {
#define X(name) uint32_t name;
        CONFIG_FIELDS(X)
#undef X
    };
    uint32_t words[CONFIG_WORDS];
};

/* All but true_north, which is no setting. The rules must hold for `values`. */
void config_derive(const struct settings *values, union config *config);
