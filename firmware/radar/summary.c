#include "radar/summary.h"

#include "drivers/clock.h"
#include "navigation/navigation.h"
#include "radar/alarms.h"
#include "radar/monitor.h"
#include "radar/radar.h"
#include "settings/rules.h"
#include "support/arithmetic.h"
#include "support/scan.h"

#define QUIET (50 * MICROSECOND)

#define SEPARATOR "; "
#define FROM_NORTH "bearings from true north"
#define FROM_BOW "bearings from the bow"
#define PATTERN "test pattern"

enum { TEXT_MAX = 255, HEADER_BYTES = 8, TIME_BYTES = 4 };

_Static_assert(sizeof FROM_NORTH - 1 <= 36 - HEADER_BYTES - TIME_BYTES, "the reference fits the shortest max_frame");

static uint64_t due;
static uint32_t alarms_sent;
static bool renewed, triggered;

static uint32_t summary_room(const struct settings *values)
{
    return least(TEXT_MAX, values->max_frame - HEADER_BYTES - (sends_time(values) ? TIME_BYTES : 0));
}

uint32_t summary_text_room(const struct settings *values)
{
    uint32_t room = summary_room(values);
    return values->stabilise ? room - least(room, strlen(SEPARATOR FROM_NORTH)) : room;
}

static void write_text(const char *text, uint32_t most)
{
    while (*text && most--)
        WRITE(radar_summary_char, *text++);
}

static bool mentions(const char *words)
{
    for (const char *start = settings->summary.text; *start; start++) {
        const char *rest = start;
        if (fold(*start) == *words && scan_word(&rest, words))
            return true;
    }
    return false;
}

static const char *pattern_mark(void)
{
    return settings->test_pattern ? SEPARATOR PATTERN : mentions(PATTERN) ? SEPARATOR "no " PATTERN : "";
}

/* The device has the last word: where the user's text could pass for its own, it says so even if it has no news.
 * Where room is short, that text gives way to the alarms, and they to the reference. */
static void write_summary(enum reference reference, uint32_t alarms)
{
    char data[TEXT_MAX + sizeof SEPARATOR] = "";
    struct text note = {data, sizeof data, 0};
    if (reference != REFERENCE_UNSTABILISED)
        text_add(&note, reference == REFERENCE_NORTH ? SEPARATOR FROM_NORTH : SEPARATOR FROM_BOW);
    else if (mentions("bearings from"))
        text_add(&note, SEPARATOR "bearings not stabilised");
    if (alarms) {
        text_add(&note, SEPARATOR "ALARM: ");
        alarms_list(&note, alarms);
    } else if (mentions("alarm")) {
        text_add(&note, SEPARATOR "no alarms");
    }
    uint32_t room = summary_room(settings);
    if (note.length < room) {
        const char *mark = pattern_mark();
        uint32_t spare = room - note.length, marked = strlen(mark) <= spare ? strlen(mark) : 0;
        write_text(settings->summary.text, spare - marked);
        write_text(mark, marked);
        write_text(data, room);
    } else {
        write_text(data + strlen(SEPARATOR), room);
    }
}

static uint64_t period(void) { return (uint64_t)settings->summary_period * MILLISECOND; }

bool summary_prepare(void)
{
    if (!READ(radar_reachable) || READ(radar_summary_busy))
        return false;
    alarms_sent = alarms_active();
    if (settings->summary_period)
        write_summary(navigation_reference(), alarms_sent);
    renewed = false;
    /* On time, the next is reckoned from when this one was due, so that they do not drift. */
    uint64_t moment = now();
    due = (moment - due < period() ? due : moment) + period();
    return true;
}

void summary_poll(uint32_t console_quiet)
{
    if (!triggered && monitor.counts[COUNT_triggers])
        triggered = renewed = true;
    bool wanted = now() >= due || alarms_active() != alarms_sent || (renewed && console_quiet >= QUIET);
    if (wanted && settings->summary_period && summary_prepare())
        WRITE(radar_summary_send, 1);
}

void summary_flush(void) { WRITE(radar_summary_send, 1); }

void summary_renew(void)
{
    renewed = true;
    due = now() + period();
}
