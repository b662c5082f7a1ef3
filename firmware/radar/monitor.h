/* What the gateware counts and measures, kept up to date and free of wraps. */
#pragma once

#include "drivers/hardware.h"

enum counter {
#define X(name) COUNT_##name,
    COUNTERS(X)
#undef X
        COUNTER_COUNT
};

struct input {
    uint64_t last_seen;
    uint32_t period; /* In cycles; 0 while unknown. */
    bool lost;
};

extern struct monitor {
    uint64_t counts[COUNTER_COUNT];
    struct input trigger, bearing, heading;
    uint32_t shortest_trigger_period;

    uint32_t turns;       /* Measured from one mark to the next. */
    uint32_t turn_pulses; /* In the last of them; 0 if the antenna turned back. */
    bool count_is_wrong;  /* They do not agree with acp_count. */

    /* Between the last two marks, if both have come since the settings changed. */
    struct {
        bool known;
        uint32_t sent, lost;
    } plots;

    /* The latest turns in a row whose counts are alike. */
    struct {
        uint32_t turns, pulses, least, greatest;
    } steady;
} monitor;

/* The last two to four seconds, or less after a change of settings. */
struct window {
    uint32_t video_min, video_max; /* The first is above the second while unknown. */
    uint32_t wire_kbps;
};

/* Call it every few milliseconds or sooner. Nothing is miscounted if a call comes seconds late. */
void monitor_update(void);

/* The settings have changed, and with `new_antenna` the source of bearing and heading pulses too. */
void monitor_restart(bool new_antenna);

/* acp_count or the antenna has changed, so earlier turns say nothing of the count. */
void monitor_recount(void);

struct window monitor_window(void);
