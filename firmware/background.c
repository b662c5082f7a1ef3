#include "background.h"

#include "alarms.h"
#include "clock.h"
#include "monitor.h"
#include "summary.h"

#define TICK (100 * MICROSECOND)

void background_poll(uint32_t console_quiet)
{
    static uint64_t last_tick;
    if (since(last_tick) >= TICK) {
        last_tick = now();
        monitor_update();
        alarms_update();
    }
    summary_poll(console_quiet);
}
