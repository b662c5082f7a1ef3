#include "radar/monitor.h"

#include "drivers/clock.h"
#include "radar/antenna.h"
#include "radar/radar.h"
#include "support/arithmetic.h"

#define WINDOW (2 * SECOND)
#define SLOWEST_TURN (20 * SECOND)
#define LEAST_PATIENCE (10 * MILLISECOND)
#define FIRST_TRIGGER_PATIENCE (20 * MILLISECOND)
#define SCAN_PATIENCE SECOND /* A scanning antenna pauses at each end. */

enum {
    PERIODS_OF_PATIENCE = 8,
    STAGGER_PERIODS = 12, /* A whole number of rounds of the usual staggers. */
    STEADY_ONE_IN = 32,
    STEADY_TURNS_MAX = 1024,
    /* A false mark spoils two counts in a row, and a lost mark one. */
    WRONG_TURNS = 3,
    /* How far a mark may wander, as a share of the turn. */
    WANDER_ONE_IN = 512,
};

struct monitor monitor;

static const uint16_t COUNTER_REGISTERS[] = {
#define X(name) REG_radar_##name,
    COUNTERS(X)
#undef X
};

static uint64_t moment, last_moment; /* Of this update and the one before. */
static uint32_t azimuth, last_azimuth;
static uint32_t news[COUNTER_COUNT];

static uint32_t trigger_periods[STAGGER_PERIODS], periods_known, next_period;
static uint32_t marks, pulses_since_mark, wrong_turns;
static int32_t turned_since_mark; /* In the azimuth's units. */
static int32_t drift;             /* Of the marks, in pulses. */

static struct half_window {
    uint64_t start;
    uint32_t wire_bytes, video_min, video_max;
} older, newer;
static bool snapshot_is_current, counting_plots;

static uint32_t magnitude(int32_t value) { return value < 0 ? -value : value; }

static void update_counters(void)
{
    for (size_t i = 0; i < COUNTER_COUNT; i++) {
        news[i] = (register_read(COUNTER_REGISTERS[i]) - monitor.counts[i]) & MASK(radar_triggers);
        if (news[i])
            monitor.counts[i] += news[i];
    }
}

static bool is_overdue(const struct input *input, uint32_t patience)
{
    return moment - input->last_seen > greatest(patience, LEAST_PATIENCE);
}

static void see(struct input *input)
{
    input->last_seen = moment;
    input->lost = false;
}

static void lose(struct input *input)
{
    input->period = 0;
    input->lost = true;
}

static void note_trigger_period(uint32_t period)
{
    trigger_periods[next_period] = period;
    periods_known = greatest(periods_known, ++next_period);
    if (next_period == STAGGER_PERIODS)
        next_period = 0;

    uint32_t sum = 0, shortest = UINT32_MAX;
    for (uint32_t i = 0; i < periods_known; i++) {
        sum += trigger_periods[i];
        shortest = least(shortest, trigger_periods[i]);
    }
    monitor.trigger.period = (sum + periods_known / 2) / periods_known;
    monitor.shortest_trigger_period = shortest;
}

/* A radar need not transmit in a blanked sector, and before the first mark the antenna may be in any of them. */
static bool may_be_silent(void)
{
    if (!(settings->blank1 | settings->blank2 | settings->blank3 | settings->blank4) || monitor.bearing.lost)
        return false;
    return READ(radar_located) ? antenna_is_blanked(settings, azimuth) : !monitor.heading.lost;
}

static void update_trigger(void)
{
    static bool last_ended_gap, was_excused, gap_is_excused;
    struct input *trigger = &monitor.trigger;
    bool excused = may_be_silent();
    if (news[COUNT_triggers]) {
        /* The gap that a trigger ends is no period, unless gaps are all there is. */
        uint32_t period = READ(radar_trigger_period);
        bool was_silent = trigger->lost || (gap_is_excused && period > 2 * trigger->period);
        bool ends_gap = was_silent && news[COUNT_triggers] == 1 && !last_ended_gap;
        if (period && !ends_gap)
            note_trigger_period(period);
        last_ended_gap = ends_gap;
        gap_is_excused = false;
        see(trigger);
    } else if (excused || was_excused) {
        trigger->last_seen += moment - last_moment;
        gap_is_excused = true;
    } else if (is_overdue(trigger, trigger->period ? PERIODS_OF_PATIENCE * trigger->period : FIRST_TRIGGER_PATIENCE)) {
        periods_known = next_period = 0;
        lose(trigger);
    }
    was_excused = excused;
}

static void update_bearing(void)
{
    struct input *bearing = &monitor.bearing;
    uint32_t period = READ(radar_bearing_period);
    bool may_reverse = antenna_may_reverse(settings);
    /* An encoder that only goes to and fro over one edge has no period: it stands still, or has lost a phase. */
    if (news[COUNT_bearings] && (period || !may_reverse)) {
        bearing->period = period;
        see(bearing);
    } else if (!bearing->lost) {
        period = bearing->period ? bearing->period : SLOWEST_TURN / 2 / settings->acp_count;
        bool may_scan = may_reverse && !monitor.turn_pulses;
        if (is_overdue(bearing, greatest(PERIODS_OF_PATIENCE * period, may_scan ? SCAN_PATIENCE : 0)))
            lose(bearing);
    }
}

/* What a wandering mark adds to one turn it takes from another, while the errors of a wrong count add up. */
static void judge_count(uint32_t pulses)
{
    if (pulses) {
        int32_t error = pulses - settings->acp_count;
        uint32_t wander = antenna_wander(settings);
        bool makes_good = drift && (error < 0) != (drift < 0), too_far = magnitude(drift + error) > wander;
        if (magnitude(error) <= settings->acp_count / WANDER_ONE_IN || (makes_good && !too_far))
            wrong_turns = 0;
        else if (too_far)
            wrong_turns = least(wrong_turns + 1, WRONG_TURNS);
        if (magnitude(error) > 2 * wander)
            drift = 0;
        else if (!too_far)
            drift += error;
    }
    monitor.count_is_wrong = wrong_turns == WRONG_TURNS;
}

void monitor_recount(void)
{
    /* Until one turn has agreed, one is enough to raise the alarm. */
    wrong_turns = WRONG_TURNS - 1;
    drift = 0;
    judge_count(monitor.turn_pulses);
}

static void note_turn(uint32_t pulses)
{
    uint32_t spread = 2 * antenna_wander(settings) + pulses / STEADY_ONE_IN;
    bool alike = monitor.steady.turns && distance(pulses, monitor.turn_pulses) <= spread;
    if (!alike || monitor.steady.turns == STEADY_TURNS_MAX) {
        monitor.steady.turns = monitor.steady.pulses = 0;
        monitor.steady.least = monitor.steady.greatest = pulses;
    }
    monitor.steady.turns++;
    monitor.steady.pulses += pulses;
    monitor.steady.least = least(monitor.steady.least, pulses);
    monitor.steady.greatest = greatest(monitor.steady.greatest, pulses);
    monitor.turn_pulses = pulses;
    monitor.turns++;
    judge_count(pulses);
}

static void count_plots(void)
{
    static uint32_t sent_before, lost_before;
    uint32_t sent = monitor.counts[COUNT_plots_sent], lost = monitor.counts[COUNT_plots_lost];
    monitor.plots.known = counting_plots;
    monitor.plots.sent = sent - sent_before, monitor.plots.lost = lost - lost_before;
    sent_before = sent, lost_before = lost;
    counting_plots = true;
}

static void update_heading(void)
{
    struct input *heading = &monitor.heading;
    if (news[COUNT_headings]) {
        marks = least(marks + news[COUNT_headings], 2);
        if (marks == 2) {
            note_turn(READ(radar_turn_pulses));
            heading->period = antenna_may_reverse(settings) && !monitor.turn_pulses ? 0 : READ(radar_turn_period);
        }
        count_plots();
        pulses_since_mark = turned_since_mark = 0;
        see(heading);
    } else if (!heading->lost) {
        /* While the antenna turns, its pulses tell when a mark is due better than a clock can. */
        uint32_t turn = greatest(settings->acp_count, monitor.turn_pulses);
        uint32_t patience = heading->period ? scale(heading->period, 5, 2) : SLOWEST_TURN;
        pulses_since_mark += news[COUNT_bearings];
        if (antenna_may_reverse(settings) && READ(radar_located)) {
            /* It may scan a sector far from the mark for ever. */
            turned_since_mark += (int16_t)(azimuth - last_azimuth);
            pulses_since_mark = scale(magnitude(turned_since_mark), settings->acp_count, AZIMUTH_TURN);
        }
        if (pulses_since_mark > turn + turn / 2 || (monitor.bearing.lost && is_overdue(heading, patience)))
            lose(heading);
    } else {
        monitor.plots.known = counting_plots = false;
    }
}

static void begin_half_window(void)
{
    older = newer;
    newer = (struct half_window){moment, READ(radar_wire_bytes), UINT32_MAX, 0};
}

static void update_window(void)
{
    if (moment - newer.start > WINDOW)
        begin_half_window();
    /* A snapshot takes a moment to cross from the ADC's clock, so each is read at the next update. */
    static bool reading_is_current;
    if (reading_is_current && snapshot_is_current) {
        newer.video_min = least(newer.video_min, READ(radar_video_min));
        newer.video_max = greatest(newer.video_max, READ(radar_video_max));
    }
    WRITE(radar_video_snapshot, 1);
    reading_is_current = snapshot_is_current;
    snapshot_is_current = true;
}

void monitor_update(void)
{
    last_moment = moment;
    moment = now();
    last_azimuth = azimuth;
    azimuth = READ(radar_azimuth);
    update_counters();
    update_trigger();
    update_bearing();
    update_heading();
    update_window();
}

void monitor_restart(bool new_antenna)
{
    moment = now();
    begin_half_window();
    older = newer;
    snapshot_is_current = monitor.plots.known = counting_plots = false;
    if (new_antenna) {
        marks = pulses_since_mark = turned_since_mark = 0;
        monitor.turn_pulses = monitor.steady.turns = monitor.heading.period = 0;
    }
}

struct window monitor_window(void)
{
    return (struct window){
        .video_min = least(older.video_min, newer.video_min),
        .video_max = greatest(older.video_max, newer.video_max),
        .wire_kbps = scale(READ(radar_wire_bytes) - older.wire_bytes, 8 * MILLISECOND, 1 | since(older.start)),
    };
}
