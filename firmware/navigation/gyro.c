#include "navigation/gyro.h"

#include "navigation/source.h"
#include "support/arithmetic.h"
#include "support/text.h"

/* Angles are in 2**-32 of a turn, and rates in that a step of the gateware. */
#define DEGREE 11930465u
#define STEPS_A_SECOND 10000u
#define STEP (SECOND / STEPS_A_SECOND)
#define DEGREE_A_SECOND (DEGREE / STEPS_A_SECOND)

/* A heading is doubted if it is farther from where it was expected than noise and a new turn explain. */
#define NOISE (2 * DEGREE)
#define NEW_TURN (12 * DEGREE_A_SECOND)
#define CONFIRMING_TURN (30 * DEGREE_A_SECOND)
#define TURN_MOST (50 * DEGREE_A_SECOND)
/* Within that, it waits for the next if it is more abrupt than a ship: it may be another instrument's. */
#define ROUNDING (3 * (DEGREE / 10))
#define JITTER (SECOND / 20)
/* An instrument that tells whole degrees wavers between two, so a rival must differ by more. */
#define RIVAL_LEAST (DEGREE + DEGREE / 20)
#define RIVAL_MEMORY (10 * SECOND)
/* To slew farther would send wrong bearings for over a quarter of a second. */
#define SLEW_MOST (15 * DEGREE)

/* The rate is taken over long enough that a heading's last digit and a multiplexer's jitter matter little. */
#define BASELINE (SECOND / 4)
#define BASELINE_LEAST (SECOND / 50)
/* Just two sentences that come closer may be two instruments', and their difference no turn at all. */
#define PAIR_LEAST (SECOND / 14)
#define HISTORY 8
#define HISTORY_SPACING (BASELINE / (HISTORY - 2))

#define PATIENCE_LEAST SECOND
#define PATIENCE_MOST (5 * SECOND / 2)
/* The gateware waits a little longer, so that it gives up only if the processor has stopped. */
#define LEASE_MARGIN (SECOND / 10)

enum { STEER_JUMP = 1 << 16, RIVAL_SIGHTINGS = 3, ZIGZAG = 2 };

struct sample {
    uint32_t at, angle;
};

static KEPT struct {
    struct source source;
    struct sample heard, believed, doubted, history[HISTORY]; /* The newest first. */
    uint64_t believed_until, doubted_until;
    uint32_t remembered, patience, doubts;
    int32_t rate;
    uint32_t step, reversals; /* From one heard heading to the next, and how many in a row undid the last. */
} gyro;

static KEPT struct {
    uint64_t until;
    uint32_t offset, sightings;
} rival;

void gyro_apply(const struct settings *values)
{
    if (source_choose(&gyro.source, values->heading_talker))
        gyro.believed_until = gyro.doubted_until = 0;
}

bool gyro_has_heading(uint64_t moment) { return moment < gyro.believed_until; }

static uint32_t apart(uint32_t a, uint32_t b) { return least(a - b, b - a); }

static uint32_t carried_to(struct sample from, uint32_t at) { return from.angle + gyro.rate * ((at - from.at) / STEP); }

static uint32_t expected_at(uint32_t at) { return carried_to(gyro.believed, at); }

static uint32_t allowance(uint32_t cycles, uint32_t rate) { return NOISE + cycles / STEP * rate; }

/* What rounding, a late sentence and a change in her rate of turn explain. At first that rate may be any. */
static uint32_t smooth_allowance(uint32_t cycles)
{
    uint32_t changing = gyro.remembered > 1 ? least(greatest(cycles, BASELINE), SECOND) : SECOND;
    uint32_t swing = scale(cycles / STEP * NEW_TURN, changing, SECOND);
    return ROUNDING + apart(gyro.rate, 0) * (JITTER / STEP) + swing;
}

static bool is_alike(uint32_t offset, uint32_t other) { return apart(offset, other) <= apart(offset, 0) / 8 + DEGREE / 10; }

bool gyro_has_rival(uint64_t moment) { return rival.sightings >= RIVAL_SIGHTINGS && moment < rival.until; }

/* A heading has stood so far aside from those before and after it. */
static void sight_rival(uint32_t offset, uint64_t at)
{
    offset = apart(offset, 0);
    if (offset < RIVAL_LEAST)
        return;
    bool again = at < rival.until && (is_alike(offset, rival.offset) || gyro_has_rival(at));
    rival.sightings = again ? rival.sightings + 1 : 1;
    rival.offset = offset;
    rival.until = at + RIVAL_MEMORY;
}

/* Between two slow instruments there is time for a real turn, so only the zigzag shows that there are two. */
static bool zigzags(struct sample sample, bool is_first, uint64_t at)
{
    uint32_t step = is_first ? 0 : sample.angle - gyro.heard.angle;
    /* Nothing came before the first step, so it is under suspicion if its timing is that of two at 1 Hz. */
    uint32_t cycles = sample.at - gyro.heard.at;
    bool is_suspect = !gyro.step && gyro.reversals && cycles > SECOND / 8 && cycles < SECOND - SECOND / 8;
    bool reverses = apart(step, 0) > ROUNDING && (is_alike(step, -gyro.step) || is_suspect);
    gyro.reversals = is_first ? ZIGZAG - 1 : reverses ? gyro.reversals + 1 : 0;
    gyro.step = step;
    gyro.heard = sample;
    if (gyro.reversals > ZIGZAG)
        sight_rival(step, at);
    return gyro.reversals >= ZIGZAG;
}

static void remember(struct sample sample)
{
    if (gyro.remembered && sample.at - gyro.history[0].at < HISTORY_SPACING)
        return;
    memmove(gyro.history + 1, gyro.history, sizeof gyro.history - sizeof sample);
    gyro.history[0] = sample;
    gyro.remembered = least(gyro.remembered + 1, HISTORY);
}

/* Also how long to wait for the next heading: less for a gyro that has shown that it speaks often. */
static void measure_rate(struct sample sample)
{
    gyro.patience = PATIENCE_MOST;
    if (!gyro.remembered)
        return;
    const struct sample *old = gyro.history;
    while (sample.at - old->at < BASELINE && old + 1 < gyro.history + gyro.remembered)
        old++;
    uint32_t cycles = sample.at - old->at;
    uint32_t turned = cycles < PAIR_LEAST && old->at == gyro.believed.at ? 0 : apart(sample.angle, old->angle);
    int32_t rate = least(scale(turned, STEP, greatest(cycles, BASELINE_LEAST)), TURN_MOST);
    gyro.rate = (int32_t)(sample.angle - old->angle) < 0 ? -rate : rate;
    if (cycles >= BASELINE)
        gyro.patience = greatest(least(cycles / 2 * 5, PATIENCE_MOST), PATIENCE_LEAST);
}

static void steer(bool jump)
{
    uint64_t moment = now();
    if (!gyro_has_heading(moment))
        return;
    WRITE(nav_turn, gyro.rate & MASK(nav_turn));
    WRITE(nav_heading, (expected_at(moment) + (1u << 15)) >> 16);
    WRITE(nav_steer, ((uint32_t)(gyro.believed_until - moment) + LEASE_MARGIN) / STEP | (jump ? STEER_JUMP : 0));
}

/* One kind of sentence only: a second that repeats its reading would confirm every leap. */
static bool is_from_source(const struct sentence *sentence, uint64_t at)
{
    /* A second gyro takes over before the first one's heading is given up. */
    uint32_t silence = gyro.patience - gyro.patience / 5;
    struct source *source = &gyro.source, old = *source;
    bool same_type = sentence->type == old.type;
    bool displaces_compass = !same_type && old.type == NMEA_HDG;
    if (!same_type && !displaces_compass && old.talker && at - old.heard < silence)
        return false;
    if (!source_accepts(source, sentence, at, displaces_compass ? 0 : silence))
        return false;
    if (displaces_compass)
        gyro.believed_until = 0;
    if (!same_type || old.talker != source->talker)
        gyro.remembered = gyro.doubted_until = 0;
    return true;
}

void gyro_hear(const struct sentence *sentence, uint64_t at)
{
    if (!is_from_source(sentence, at))
        return;
    struct sample sample = {at, sentence->heading};
    bool carried = gyro_has_heading(at), doubting = at < gyro.doubted_until;
    if (!carried)
        gyro.rate = 0;
    uint32_t surprise = carried ? apart(sample.angle, expected_at(at)) : UINT32_MAX;
    uint32_t from_doubted = apart(sample.angle, carried_to(gyro.doubted, at));
    bool confirms = doubting && from_doubted < surprise &&
                    from_doubted <= allowance(sample.at - gyro.doubted.at, CONFIRMING_TURN);
    bool leaps = carried ? surprise > allowance(sample.at - gyro.believed.at, NEW_TURN) : doubting;
    bool is_abrupt = carried && surprise > smooth_allowance(sample.at - gyro.believed.at);
    bool is_zigzag = zigzags(sample, !carried, at);

    if ((leaps || is_abrupt) && !confirms) {
        gyro.doubted = sample;
        gyro.doubted_until = at + PATIENCE_MOST;
        gyro.doubts += leaps;
        return;
    }
    uint32_t aside = gyro.doubted.angle - expected_at(gyro.doubted.at);
    if (carried && doubting && is_alike(aside, aside + surprise))
        sight_rival(aside, at);
    /* A rate that was measured across a step would carry her beyond it. */
    bool steps = confirms && (leaps || from_doubted <= ROUNDING);
    if (steps || !carried)
        gyro.remembered = gyro.rate = 0;
    if (steps)
        remember(gyro.believed = gyro.doubted);
    measure_rate(sample);
    if (is_zigzag)
        gyro.rate = 0;
    remember(sample);
    gyro.believed = sample;
    gyro.believed_until = at + gyro.patience;
    gyro.doubted_until = 0;
    steer(!carried || (confirms && surprise > SLEW_MOST));
}

void gyro_print_status(void)
{
    uint32_t hundredths = scale(gyro.believed.angle, 36000, UINT32_MAX) % 36000;
    if (gyro_has_heading(now()))
        print("heading = %s degrees", decimal(hundredths, 2));
    else
        print("heading = none");
    source_print(&gyro.source);
    print("heading_leaps = %u\n", gyro.doubts);
}
