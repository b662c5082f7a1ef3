#include "console/change.h"
#include "console/commands.h"
#include "console/line.h"
#include "drivers/clock.h"
#include "drivers/flash.h"
#include "drivers/uart.h"
#include "drivers/watchdog.h"
#include "navigation/navigation.h"
#include "radar/alarms.h"
#include "radar/background.h"
#include "radar/radar.h"
#include "radar/summary.h"

/* Alarms do not break into a line while it is being typed. */
#define TYPING_PAUSE (3 * SECOND)

void while_waiting(void)
{
    navigation_listen();
    uart_listen();
}

static void take_key(int key)
{
    watchdog_feed();
    enum line_state state = line_feed(key);
    if (state == LINE_UNFINISHED)
        return;
    if (state == LINE_ENTERED)
        commands_run(line_text());
    else
        commands_print_refusal();
    line_begin();
}

static bool resume(void)
{
    print("warning: the watchdog has restarted the firmware after a ");
    watchdog_print_cause();
    summary_flush();
    bool resumed = radar_resume();
    print(resumed ? "; the settings in effect stay\n" : "; the settings in effect are lost\n");
    return resumed;
}

static void start(void)
{
    watchdog_start();
    print("\nLiteRadar " VERSION "\n");
    flash_start();
    if (!watchdog_restarted() || !resume())
        change_to_saved();
    line_begin();
    /* What was typed during a hang may have overrun the UART. */
    if (watchdog_restarted() && !READ(uart_rxempty))
        line_feed(UART_LOST);
}

int main(void)
{
    start();
    for (uint64_t last_key = now();;) {
        /* A batch at a time, so that no flood of input can starve the alarms. */
        int keys = 0;
        for (int key; keys < LINE_LENGTH && (key = uart_receive()) != UART_NOTHING; keys++) {
            take_key(key);
            navigation_listen();
        }
        if (keys)
            last_key = now();

        background_poll(since(last_key));
        if (!change_with_clock()) {
            print("\nwarning: a sentence has set the clock, but item 140 is not sent: %s\n", refusal());
            line_redraw();
        }
        if (alarms_have_news() && (line_is_empty() || since(last_key) > TYPING_PAUSE)) {
            print("\n");
            alarms_announce();
            line_redraw();
        }
    }
}
