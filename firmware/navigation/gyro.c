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
/* One of the two speaks every second. What takes longer to come back may be a yaw. */
#define RIVAL_RETURN (5 * SECOND / 4)
/* To slew farther would send wrong bearings for over a quarter of a second. */
#define SLEW_MOST (15 * DEGREE)

/* The rate is taken over long enough that a heading's last digit and a multiplexer's jitter matter little. */
#define BASELINE (SECOND / 4)
#define BASELINE_LEAST (SECOND / 50)
/* Among two instruments it is taken over a second, which mostly leads back to the same one. */
#define RIVAL_BASELINE (SECOND - SECOND / 64)
#define LAST_DIGIT (DEGREE / 7)
#define HISTORY 8
#define HISTORY_SPACING (BASELINE / (HISTORY - 2))

#define PATIENCE_LEAST SECOND
#define PATIENCE_MOST (5 * SECOND / 2)
/* The gateware waits a little longer, so that it gives up only if the processor has stopped. */
#define LEASE_MARGIN (SECOND / 10)

enum { STEER_JUMP = 1 << 16, RIVAL_SIGHTINGS = 3, BORNE_FACTOR = 4 };

struct sample {
    uint32_t at, angle;
};

static KEPT struct {
    struct source source;
    struct sample believed, doubted, history[HISTORY]; /* The newest first. */
    uint64_t believed_until, doubted_until;
    uint32_t remembered, patience, doubts;
    int32_t rate;
    uint32_t trial; /* If not 0, for how long a rate that nothing bears out yet is carried. */
    bool is_first;
} gyro;

/* The last believed step beyond the last digit, and the rate that two in a row lately had in common. */
static KEPT struct {
    uint32_t end, rate, borne;
    int32_t step;
} move;

static KEPT struct {
    uint32_t sighted, offset, sightings;
    struct sample heard[2]; /* The newest first. */
    int32_t aside[2];
    bool was_brief;
} rival;

void gyro_apply(const struct settings *values)
{
    if (source_choose(&gyro.source, values->heading_talker))
        gyro.believed_until = gyro.doubted_until = 0;
}

bool gyro_has_heading(uint64_t moment) { return moment < gyro.believed_until; }

static uint32_t size_of(uint32_t angle) { return (int32_t)angle < 0 ? -angle : angle; }

static uint32_t apart(uint32_t a, uint32_t b) { return size_of(a - b); }

static uint32_t carried_to(struct sample from, uint32_t at) { return from.angle + gyro.rate * ((at - from.at) / STEP); }

static uint32_t expected_at(uint32_t at) { return carried_to(gyro.believed, at); }

static uint32_t allowance(uint32_t cycles, uint32_t rate) { return NOISE + cycles / STEP * rate; }

/* What rounding, a late sentence and a change in her rate of turn explain. At first that rate may be any. */
static uint32_t smooth_allowance(uint32_t cycles)
{
    uint32_t changing = gyro.remembered > 1 ? least(greatest(cycles, BASELINE), SECOND) : SECOND;
    uint32_t swing = scale(cycles / STEP * NEW_TURN, changing, SECOND);
    return ROUNDING + size_of(gyro.rate) * (JITTER / STEP) + swing;
}

static bool is_alike(uint32_t offset, uint32_t other) { return apart(offset, other) <= size_of(offset) / 8 + DEGREE / 10; }

bool gyro_has_rival(void) { return rival.sightings >= RIVAL_SIGHTINGS; }

/* A heading has stood so far aside from those before and after it. */
static void sight_rival(uint32_t offset, uint32_t at)
{
    offset = size_of(offset);
    if (offset < RIVAL_LEAST)
        return;
    if (!gyro_has_rival())
        rival.sightings = is_alike(offset, rival.offset) ? rival.sightings + 1 : 1;
    rival.offset = offset;
    rival.sighted = at;
}

/* Half a turn has no side. */
static bool opposes(int32_t aside, int32_t other)
{
    uint32_t size = size_of(other);
    return ((aside ^ other) < 0 || size > 179 * DEGREE) && size_of(aside) > size / 3;
}

/* How far a heading stands aside from the line between its neighbours does not depend on her rate of turn.
 * In a yaw its neighbours bend the same way. Beside another instrument's heading both bend the other way. */
static void look_for_rival(struct sample sample)
{
    struct sample middle = rival.heard[0], old = rival.heard[1];
    uint32_t cycles = sample.at - old.at;
    uint32_t along = (int32_t)(sample.angle - old.angle) / 256 * scale(middle.at - old.at, 256, cycles);
    int32_t aside = middle.angle - old.angle - along, last = rival.aside[0];
    if (rival.was_brief && opposes(aside, last) && opposes(rival.aside[1], last))
        sight_rival(last, sample.at);
    rival.was_brief = cycles < RIVAL_RETURN;
    rival.aside[1] = last;
    rival.aside[0] = aside;
    rival.heard[1] = middle;
    rival.heard[0] = sample;
}

static uint32_t rate_of(uint32_t turned, uint32_t cycles)
{
    return least(scale(size_of(turned), STEP, greatest(cycles, BASELINE_LEAST)), TURN_MOST);
}

/* Steps between two instruments go to and fro, so only two in a row that go the same way show a turn. */
static void bear_out(struct sample sample)
{
    int32_t step = sample.angle - move.end;
    uint32_t cycles = sample.at - gyro.believed.at;
    move.borne = scale(move.borne, SECOND, SECOND + cycles);
    if (size_of(step) < LAST_DIGIT)
        return;
    uint32_t rate = rate_of(step, cycles);
    if ((step ^ move.step) >= 0)
        move.borne = greatest(move.borne, least(rate, move.rate));
    move.end = sample.angle;
    move.step = step;
    move.rate = rate;
}

/* Her first step has no other before it. It is tried as a turn if it took as long as one gyro's usually does. */
static uint32_t trial_of(uint32_t cycles)
{
    bool is_usual = distance(cycles, SECOND / 10) < SECOND / 40 || cycles > SECOND - SECOND / 32;
    return gyro.is_first && is_usual ? cycles + SECOND / 14 : 0;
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
static void measure_rate(struct sample sample, uint32_t baseline)
{
    gyro.patience = PATIENCE_MOST;
    if (!gyro.remembered)
        return;
    const struct sample *old = gyro.history;
    while (sample.at - old->at < baseline && old + 1 < gyro.history + gyro.remembered)
        old++;
    uint32_t cycles = sample.at - old->at;
    uint32_t most = gyro.trial ? TURN_MOST : BORNE_FACTOR * move.borne;
    int32_t rate = least(rate_of(sample.angle - old->angle, cycles), most);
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
    look_for_rival(sample);

    if ((leaps || is_abrupt) && !confirms) {
        gyro.doubted = sample;
        gyro.doubted_until = at + PATIENCE_MOST;
        gyro.doubts += leaps;
        return;
    }
    if (confirms) {
        bear_out(gyro.doubted);
        gyro.believed = gyro.doubted;
    }
    bear_out(sample);
    if (!carried)
        move.borne = move.rate = 0;
    gyro.trial = carried && !confirms ? trial_of(sample.at - gyro.believed.at) : 0;
    gyro.is_first = !carried;
    /* A rate that was measured across a step would carry her beyond it. */
    bool steps = confirms && (leaps || from_doubted <= ROUNDING);
    if (steps || !carried)
        gyro.remembered = 0;
    if (steps)
        remember(gyro.doubted);
    measure_rate(sample, gyro_has_rival() ? RIVAL_BASELINE : BASELINE);
    remember(sample);
    gyro.believed = sample;
    gyro.believed_until = at + gyro.patience;
    gyro.doubted_until = 0;
    steer(!carried || (confirms && surprise > SLEW_MOST));
}

void gyro_poll(uint32_t moment)
{
    if (moment - rival.sighted > RIVAL_MEMORY)
        rival.sightings = 0;
    if (gyro.trial && moment - gyro.believed.at > gyro.trial) {
        gyro.trial = gyro.rate = 0;
        steer(false);
    }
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
