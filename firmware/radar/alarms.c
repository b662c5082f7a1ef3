#include "radar/alarms.h"

#include "drivers/clock.h"
#include "drivers/watchdog.h"
#include "navigation/navigation.h"
#include "radar/load.h"
#include "radar/monitor.h"
#include "radar/radar.h"
#include "support/arithmetic.h"

#define OVERLOAD_HOLD_LEAST (10 * MILLISECOND)
#define OVERLOAD_HOLD_MOST (2 * SECOND)
#define UNREACHABLE_HOLD MILLISECOND
#define PLOTS_HOLD_S 5 /* Longer than most turns, so that a loss in each turn is one alarm. */
#define CONFLICT_HOLD_S 120
#define RESTART_HOLD_S 60

static const char *const NAMES[ALARMS] = {
    [ALARM_TRIGGER] = PROSE("trigger lost"),
    [ALARM_BEARING] = PROSE("bearing lost"),
    [ALARM_HEADING] = PROSE("heading lost"),
    [ALARM_COUNT] = PROSE("acp_count mismatch"),
    [ALARM_OVERLOAD] = PROSE("overload"),
    [ALARM_UNREACHABLE] = PROSE("destination unreachable"),
    [ALARM_GYRO] = PROSE("gyro lost"),
    [ALARM_GNSS] = PROSE("GNSS lost"),
    [ALARM_PLOTS] = PROSE("plots lost"),
    [ALARM_IP] = PROSE("IP address conflict"),
    [ALARM_MAC] = PROSE("MAC address conflict"),
    [ALARM_RESTART] = PROSE("firmware restarted"),
    [ALARM_HEADINGS] = PROSE("headings disagree"),
};

static uint32_t active, announced, raised_unannounced;

/* The alarm lasts a few times the gap between losses, so that a slight overload does not make it flicker. */
static bool is_overloaded(void)
{
    static KEPT uint64_t last_loss;
    static KEPT uint32_t losses, hold;
    uint32_t total = monitor.counts[COUNT_radials_overflowed] + monitor.counts[COUNT_radials_truncated];
    if (total != losses) {
        uint32_t gap = since(last_loss);
        bool recurs = hold && gap < OVERLOAD_HOLD_MOST;
        hold = greatest(recurs ? least(4 * gap, OVERLOAD_HOLD_MOST) : 0, OVERLOAD_HOLD_LEAST);
        last_loss = now();
        losses = total;
    }
    return hold && since(last_loss) < hold;
}

/* It outlasts the fault for long enough that the receiver, once back, is told of it in a summary. */
static bool is_unreachable(void)
{
    static uint64_t until;
    if (!READ(radar_resolving) && !READ(radar_reachable) && !READ(radar_resolving))
        until = now() + UNREACHABLE_HOLD;
    return until && now() < until;
}

/* An alarm that stands for a while after a counter has moved. */
struct watch {
    uint64_t until;
    uint32_t count;
};

static KEPT struct watch plots_lost, ip_claimed, mac_claimed, restarted;

static bool has_counted(struct watch *watch, uint32_t count, uint32_t hold_s)
{
    if (count != watch->count)
        *watch = (struct watch){now() + (uint64_t)hold_s * SECOND, count};
    if (watch->until && now() >= watch->until)
        watch->until = 0;
    return watch->until;
}

void alarms_readdress(const struct settings *before, const struct settings *after)
{
    if (before->local_ip != after->local_ip)
        ip_claimed = (struct watch){.count = READ(radar_address_conflicts)};
    if (memcmp(&before->mac, &after->mac, sizeof after->mac))
        mac_claimed = (struct watch){.count = READ(radar_mac_conflicts)};
}

static uint32_t counted_alarms(void)
{
    return has_counted(&plots_lost, monitor.counts[COUNT_plots_lost], PLOTS_HOLD_S) << ALARM_PLOTS |
           has_counted(&ip_claimed, READ(radar_address_conflicts), CONFLICT_HOLD_S) << ALARM_IP |
           has_counted(&mac_claimed, READ(radar_mac_conflicts), CONFLICT_HOLD_S) << ALARM_MAC |
           has_counted(&restarted, watchdog_restarts(), RESTART_HOLD_S) << ALARM_RESTART;
}

void alarms_update(void)
{
    active = monitor.trigger.lost << ALARM_TRIGGER | monitor.bearing.lost << ALARM_BEARING |
             monitor.heading.lost << ALARM_HEADING | monitor.count_is_wrong << ALARM_COUNT |
             is_overloaded() << ALARM_OVERLOAD | is_unreachable() << ALARM_UNREACHABLE |
             navigation_gyro_lost() << ALARM_GYRO | navigation_gnss_lost() << ALARM_GNSS |
             navigation_headings_disagree() << ALARM_HEADINGS | counted_alarms();
    raised_unannounced |= active & ~announced;
    WRITE(radar_alarm, active != 0);
}

uint32_t alarms_active(void) { return active; }

void alarms_list(struct text *text, uint32_t alarms)
{
    for (const char *const *name = NAMES; alarms; name++, alarms /= 2)
        if (alarms & 1)
            text_add(text, alarms > 1 ? "%s, " : "%s", *name);
}

bool alarms_have_news(void) { return raised_unannounced || active != announced; }

static void announce_raised(enum alarm alarm)
{
    print("alarm: %s", NAMES[alarm]);
    if (alarm == ALARM_COUNT)
        print(": %u bearing pulses in the last turn, not %u", monitor.turn_pulses, settings->acp_count);
    if (alarm == ALARM_OVERLOAD)
        print(": radials are being shed; the settings need %u Mbit/s, and the link carries %u",
              scale(load_of(settings).wire_kbps, 1, 1000), link_kbps() / 1000);
    if (alarm == ALARM_UNREACHABLE && !READ(radar_link_up))
        print(": the link is down");
    if (alarm == ALARM_GYRO)
        print(settings->gyro_loss == GYRO_LOSS_BOW ? ": bearings are from the bow" : ": video is withheld");
    if (alarm == ALARM_HEADINGS)
        print(": two instruments speak as one talker");
    if (alarm == ALARM_PLOTS)
        print(": too many echoes, or radials or the destination were lost");
    if (alarm == ALARM_IP || alarm == ALARM_MAC)
        print(": another device has this %s; change one of them", alarm == ALARM_IP ? "local_ip" : "mac");
    print("\n");
}

void alarms_announce(void)
{
    for (enum alarm alarm = 0; alarm < ALARMS; alarm++) {
        if (raised_unannounced >> alarm & 1)
            announce_raised(alarm);
        if (((announced | raised_unannounced) & ~active) >> alarm & 1)
            print("cleared: %s\n", NAMES[alarm]);
    }
    announced = active;
    raised_unannounced = 0;
}
