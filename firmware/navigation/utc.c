#include "navigation/utc.h"

#include "navigation/context.h"
#include "navigation/source.h"
#include "support/arithmetic.h"
#include "support/text.h"

/* Times are in cycles. An error is what the clock would have to gain. */
#define ONE_SECOND ((int64_t)SECOND)
#define HOLD_OVER (6 * 3600 * ONE_SECOND)
/* A sentence comes after the time that it tells. It may seem this much early. */
#define SLACK (ONE_SECOND / 200)
/* How far the oscillator may be off in a second, and a pulse from where it is due. */
#define DRIFT_MOST (SECOND / 2000)
#define JITTER_MOST (SECOND / 50000 + 1)

enum {
    LEAP_SECOND = 86400,
    AGREEING = 3,
    /* Sentences are often late, and never early. */
    AGREEING_IF_LATE = 8,
    RATE_SAMPLES = 16,
};

static KEPT struct {
    enum { UNSET, BY_HAND, BY_SENTENCES, BY_PULSES } state;
    struct source source;
    uint64_t adopted, aligned, leap_over;
    uint32_t second, agreeing;
    /* Sentences in a row that contradict the clock alike, and the error by the least late of them. */
    uint32_t doubts;
    int64_t doubted;
} utc;

static KEPT struct {
    uint64_t last;
    uint32_t period, rate_samples;
    bool steady;
} pulses;

static void enter(unsigned state)
{
    utc.state = state;
    WRITE(radar_time_valid, state != UNSET);
}

void utc_apply(const struct settings *values)
{
    source_choose(&utc.source, values->time_talker);
    enter(utc.state);
}

void utc_override(bool is_set)
{
    utc.source.talker = 0;
    enter(is_set ? BY_HAND : UNSET);
}

bool utc_is_set(void) { return utc.state != UNSET; }
bool utc_is_lost(uint64_t moment) { return source_is_lost(&utc.source, moment); }

static bool is_locked(uint64_t moment) { return utc.state == BY_PULSES && moment < utc.aligned + 2 * SECOND; }

/* The first whole second that is at most `slack` before `time`. */
static int64_t whole_second(int64_t time, uint32_t slack)
{
    return divide(time + DAY - slack + SECOND - 1, SECOND) * SECOND - DAY;
}

static void learn_rate(uint32_t period)
{
    int32_t size = divide((uint64_t)distance(period, SECOND) << 32, period), rate = time_of_day_rate();
    pulses.rate_samples = least(pulses.rate_samples + 1, RATE_SAMPLES);
    time_of_day_trim(rate + ((period > SECOND ? -size : size) - rate) / (int32_t)pulses.rate_samples);
}

void utc_pulse(uint64_t at)
{
    uint32_t period = at - pulses.last < 2 * SECOND ? at - pulses.last : 0;
    if (pulses.steady && period && period < pulses.period - JITTER_MOST)
        return;
    pulses.steady = distance(period, SECOND) <= DRIFT_MOST && distance(period, pulses.period) <= JITTER_MOST;
    pulses.period = period;
    pulses.last = at;
    if (!pulses.steady)
        return;
    if (utc.state == BY_PULSES || (utc.state == BY_SENTENCES && utc.agreeing >= AGREEING)) {
        /* A clock that sentences have set is slow by their delay. */
        int64_t time = time_of_day_at(at);
        time_of_day_shift(whole_second(time, utc.state == BY_PULSES ? SECOND / 2 : SLACK) - time, false);
        utc.state = BY_PULSES;
        utc.aligned = at;
    }
    learn_rate(period);
}

/* The first sentence is believed at once, and so is a pulse just before it. */
static void adopt(int64_t time, uint64_t at)
{
    utc.adopted = at;
    int64_t after_pulse = at - pulses.last;
    if (pulses.last && after_pulse < ONE_SECOND) {
        time = whole_second(time - after_pulse, SLACK);
        at = pulses.last;
    }
    time_of_day_shift(time_of_day_error(time, at), utc.state == UNSET);
    utc.agreeing = 1;
    utc.doubts = 0;
    enter(BY_SENTENCES);
}

static void doubt(int64_t error, uint64_t at)
{
    int64_t change = error - utc.doubted;
    if ((error < 0) != (utc.doubted < 0) || change > ONE_SECOND || change < -ONE_SECOND)
        utc.doubts = 0;
    if (!utc.doubts++ || change > 0)
        utc.doubted = error;
    error = utc.doubted;
    if (utc.doubts < (error < 0 && error > -2 * ONE_SECOND ? AGREEING_IF_LATE : AGREEING))
        return;
    bool has_drifted = !is_locked(at) && error > 0 && error < ONE_SECOND / 2;
    if (has_drifted)
        utc.state = BY_SENTENCES;
    time_of_day_shift(utc.state == BY_PULSES ? whole_second(error, SLACK) : error, false);
    utc.doubts = 0;
}

void utc_hear(const struct sentence *sentence, uint64_t at)
{
    /* Only the first sentence of a second counts, which is the least late. */
    uint32_t second = sentence->milliseconds / 1000;
    if ((utc.source.talker && second == utc.second) || !source_accepts(&utc.source, sentence, at, GNSS_SILENCE))
        return;
    utc.second = second;

    /* The time of day has no room for a leap second, so it stands for 23:59:59 again. */
    int64_t time = (int64_t)(sentence->milliseconds - (second == LEAP_SECOND ? 1000 : 0)) * MILLISECOND;
    if (second == LEAP_SECOND && at < utc.leap_over)
        return;
    if (second == LEAP_SECOND)
        utc.leap_over = at + GNSS_SILENCE;
    if (utc.state < BY_SENTENCES) {
        adopt(time, at);
        return;
    }
    if (at > utc.aligned + HOLD_OVER)
        utc.state = BY_SENTENCES;

    int64_t error = time_of_day_error(time, at);
    if (second == LEAP_SECOND && error > -3 * ONE_SECOND && error < -ONE_SECOND / 2) {
        time_of_day_shift(-ONE_SECOND, false);
        return;
    }
    bool near = error > -ONE_SECOND && error < ONE_SECOND / 2;
    utc.agreeing = near ? utc.agreeing + 1 : 0;
    if (!near || (utc.state == BY_PULSES ? error > SLACK : error < 0)) {
        doubt(error, at);
        return;
    }
    utc.doubts = 0;
    if (utc.state == BY_SENTENCES)
        time_of_day_shift(error, false);
}

void utc_hear_denial(uint64_t at)
{
    bool by_zda = utc.state == BY_SENTENCES && utc.source.type == NMEA_ZDA && at - utc.adopted < GNSS_SILENCE;
    if (by_zda && context_has_no_fix(utc.source.talker, at))
        utc_override(false);
}

uint64_t utc_when(const struct sentence *sentence, uint64_t at)
{
    if (!sentence->has_time || utc.state < BY_SENTENCES)
        return at;
    uint64_t age = -time_of_day_error((int64_t)sentence->milliseconds * MILLISECOND, at);
    return age < 2 * SECOND && age < at ? at - age : at;
}

void utc_print_status(void)
{
    print("time = ");
    if (utc.state == UNSET)
        print("unset");
    else
        time_of_day_print();
    source_print(&utc.source);

    static const char *const STATES[] = {"free", PROSE("set by hand"), PROSE("set by sentences"), PROSE("holding over")};
    print("clock = %s", is_locked(now()) ? "locked to PPS" : STATES[utc.state]);
    if (pulses.rate_samples)
        print(", oscillator %s ppm", decimal(-(int64_t)time_of_day_rate() * 100000000 >> 32, 2));
    print("\n");
}
