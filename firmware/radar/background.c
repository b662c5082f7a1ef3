#include "radar/background.h"

#include "drivers/clock.h"
#include "drivers/phy.h"
#include "drivers/watchdog.h"
#include "navigation/navigation.h"
#include "radar/alarms.h"
#include "radar/monitor.h"
#include "radar/radar.h"
#include "radar/summary.h"

#define TICK (100 * MICROSECOND)

void background_poll(uint32_t console_quiet)
{
    static uint64_t last_tick;
    watchdog_feed();
    if (navigation_poll() || since(last_tick) >= TICK) {
        last_tick = now();
        phy_poll();
        monitor_update();
        alarms_update();
    }
    if (radar_follow_reference()) {
        navigation_followed();
        summary_poll(console_quiet);
    }
}
