#include "console/status.h"

#include "drivers/phy.h"
#include "drivers/watchdog.h"
#include "navigation/navigation.h"
#include "radar/alarms.h"
#include "radar/load.h"
#include "radar/monitor.h"
#include "radar/radar.h"
#include "settings/geometry.h"
#include "settings/store.h"
#include "support/arithmetic.h"

enum { NAUTICAL_MILE_M = 1852 };

static const char *const COUNTER_NAMES[] = {
#define X(name) #name,
    COUNTERS(X)
#undef X
};

static const char *rate_of(uint32_t per_second, uint32_t period, unsigned decimals)
{
    return period ? decimal(least(INT32_MAX, scale(SECOND, per_second, period)), decimals) : "0";
}

/* A false or lost mark spoils the time between marks, and a wrong acp_count the one made from pulses. */
static uint32_t turn_cycles(void)
{
    bool marks_are_good = monitor.steady.turns >= 2 || monitor.turn_pulses == settings->acp_count ||
                          alarms_active() >> ALARM_COUNT & 1 || monitor.bearing.lost;
    if (monitor.heading.period && marks_are_good)
        return monitor.heading.period;
    return scale(monitor.bearing.period, settings->acp_count, 1);
}

static void print_radar(const struct window *window)
{
    print("prf = %s Hz\n", rate_of(10, monitor.trigger.period, 1));
    print("rpm = %s\n", rate_of(60 * 100, turn_cycles(), 2));
    print("pulses_last_turn = %u\n", monitor.turn_pulses);
    print("azimuth = %s\n", READ(radar_located) ? "fixed" : "waiting for a heading mark");
    if (window->video_min <= window->video_max) {
        static const char *const CLIPPING[] = {"none", "bottom", "top", PROSE("bottom and top")};
        print("video_min = %u\nvideo_max = %u\nvideo_full_scale = %u\nclipping = %s\n", window->video_min,
              window->video_max, FULL_SCALE, CLIPPING[(window->video_min == 0) + 2 * (window->video_max == FULL_SCALE)]);
    }
}

void status_print_cells(void)
{
    uint32_t start = settings->range_start;
    uint32_t cells = monitor.trigger.period ? load_of(settings).cells : radial_cells(settings);
    print("cell = %s m, %s ns\n", decimal(scale(cell_mm(settings), 1, 10), 2), decimal(cell_ps(settings), 3));
    print("radial = %s to %s km, %u cells\n", decimal(range_m(settings, start), 3),
          decimal(range_m(settings, start + cells), 3), cells);
}

void status_print_reach(void)
{
    uint32_t reach_m = range_m(settings, settings->range_start + radial_cells(settings));
    print("range = %s NM\n", decimal(scale_down(reach_m, 100, NAUTICAL_MILE_M), 2));
}

static void print_plots(void)
{
    print("plots_last_turn = %s\n", monitor.plots.known ? decimal(monitor.plots.sent, 0) : "unknown");
    if (settings->plot_threshold != THRESHOLD_AUTO)
        return;
    uint32_t lowest = READ(radar_plot_threshold_min), highest = READ(radar_plot_threshold_max);
    print("plot_threshold_span = ");
    highest ? print("%u to %u\n", lowest, highest) : print("unknown\n");
}

static void print_link(const struct window *window, const struct load *load)
{
    uint32_t link = link_kbps(), used = least(window->wire_kbps, link);
    if (HAS_MDIO)
        print("link = %s\n", !phy_answers() ? "unknown: the PHY does not answer" : READ(radar_link_up) ? "up" : "down");
    print("link_load = %s %s, %s of %u Mbit/s\n", decimal(scale(used, 1000, link), 1), "%",
          decimal(scale(used, 1, 100), 1), link / 1000);
    if (monitor.trigger.period)
        print("link_needed = %s Mbit/s\n", decimal(scale(load->wire_kbps, 1, 100), 1));
}

void status_print(void)
{
    monitor_update();
    alarms_update();
    struct window window = monitor_window();
    struct load load = load_of(settings);

    print("alarms = %s", alarms_active() ? "" : "none");
    alarms_list(NULL, alarms_active());
    print("\n");
    print_radar(&window);
    status_print_cells();
    print_link(&window, &load);
    if (settings->plots)
        print_plots();
    navigation_print_status();
    for (size_t i = 0; i < COUNTER_COUNT; i++)
        print("%s = %llu\n", COUNTER_NAMES[i], (unsigned long long)monitor.counts[i]);
    store_print_unsaved(settings);
    print("restarts = %u\nlast_restart = ", watchdog_restarts());
    watchdog_print_cause();
    print("\nuptime = %u s\n", (uint32_t)divide(now(), SECOND));
}
