#include "radar/autoset.h"

#include "drivers/clock.h"
#include "drivers/uart.h"
#include "radar/antenna.h"
#include "radar/background.h"
#include "radar/fit.h"
#include "radar/monitor.h"
#include "radar/radar.h"
#include "support/arithmetic.h"
#include "support/text.h"

#define MARK_PATIENCE (30u * SECOND)

enum {
    WANDERING_TURNS = 8, /* Counts that differ are averaged over this many turns. */
    TURNS_MAX = 24,
    PERIOD_PERCENT = 98,
    MANY_PLOTS = 500, /* A turn. Even a busy port has fewer ships and buoys. */
};

/* Bearing pulses a turn, or 0 until that is sure. */
static uint32_t measured_count(const struct settings *values)
{
    uint32_t turns = monitor.steady.turns, low = monitor.steady.least, high = monitor.steady.greatest;
    if (turns && low == high && (turns >= (values->heading_tolerance ? WANDERING_TURNS : 2) || low == values->acp_count))
        return low;
    if (turns < WANDERING_TURNS)
        return 0;
    /* The mark's wander leaves the sum off by up to high - low. Most encoders count in powers of two, or in 90s. */
    uint32_t power = 1u << logarithm(high), sum = monitor.steady.pulses, nineties = 90 * scale(sum, 1, 90 * turns);
    return power >= low ? power : distance(nineties * turns, sum) <= high - low ? nineties : scale(sum, 1, turns);
}

/* It passes the mark in each way in turn, or keeps away from it without ever making a turn. */
static bool scans(bool no_marks)
{
    return no_marks ? !monitor.heading.lost : monitor.steady.turns >= 2 && !monitor.steady.greatest;
}

static bool has_fixed_threshold(void) { return settings->plots && settings->plot_threshold != THRESHOLD_AUTO; }

static void advise_on_threshold(void)
{
    uint32_t echoes = monitor.plots.sent + monitor.plots.lost;
    if (has_fixed_threshold() && (echoes > MANY_PLOTS || !echoes))
        print("note: this threshold finds %u echoes a turn; plot_threshold auto would help%s\n", echoes,
              settings->interference ? "" : PROSE(", with interference on"));
}

static bool measure(struct settings *values)
{
    uint32_t first_turn = monitor.turns, count;
    uint64_t start = now();
    for (bool told = false;; told = true) {
        background_poll(since(start));
        if (monitor.trigger.lost || monitor.bearing.lost)
            return refuse("autoset needs a running radar, and no %s pulses come",
                          monitor.trigger.lost ? "trigger" : "bearing");
        bool no_marks = least(since(monitor.heading.last_seen), since(start)) > MARK_PATIENCE;
        if (antenna_may_reverse(settings) && scans(no_marks) && monitor.trigger.period) {
            print("warning: the antenna scans to and fro, so acp_count cannot be measured and stays as it is\n");
            return true;
        }
        if (no_marks)
            return refuse("autoset needs a running radar, and no %s pulses come", "heading");
        if ((count = measured_count(values)) && monitor.trigger.period && (monitor.plots.known || !has_fixed_threshold()))
            break;
        if (monitor.turns - first_turn > TURNS_MAX)
            return refuse("the bearing pulses a turn keep changing; check heading_width and heading_holdoff");
        if (uart_cancelled())
            return refuse("autoset was cancelled");
        if (!told)
            print("measuring the radar; Ctrl-C cancels\n");
    }
    const struct setting *setting = &SETTING_TABLE[SETTING_acp_count];
    if (count < (uint32_t)setting->least || count > (uint32_t)setting->greatest)
        return refuse("the radar gives %u bearing pulses a turn; allowed: %s", count, setting->allowed);
    if (monitor.steady.greatest - monitor.steady.least > 2)
        print("note: the mark wanders, so acp_count is an estimate; the turns had %u to %u pulses\n",
              monitor.steady.least, monitor.steady.greatest);
    values->acp_count = count;
    advise_on_threshold();
    return true;
}

bool autoset_choose(struct settings *values)
{
    return measure(values) &&
           fit_period(values, scale(monitor.shortest_trigger_period, 10 * PERIOD_PERCENT, MICROSECOND));
}
