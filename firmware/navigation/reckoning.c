#include "navigation/reckoning.h"

#include "navigation/source.h"
#include "support/arithmetic.h"

/* A receiver tells one fix in several sentences, within this time. Fixes as far apart give a velocity. */
#define BURST (9 * (SECOND / 10))
#define TURN_IN_COORDINATES 3600000000u

enum { NORTH, EAST, AXES };
enum { ONE = 1 << 15, QUARTER_TURN = 1 << 30 };

/* In 2**-32 of a turn of latitude, which is 9.3 mm, and in that a second. */
enum { NEAR = 21500, THOUSAND_KNOTS = 55233, UNDER_WAY = THOUSAND_KNOTS / 1000 };

struct fix {
    uint64_t when;
    globe_place place;
};

static KEPT struct {
    struct fix last, anchor; /* `when` is 0 for none. */
    uint64_t motion_told_until;
    int32_t velocity[AXES], leg[AXES]; /* The second is from the anchor before to this one. */
} ship;

static uint32_t size_of(int32_t value) { return value < 0 ? -(uint32_t)value : (uint32_t)value; }

static int32_t signed_scale(int32_t a, uint32_t b, uint32_t c)
{
    uint32_t size = scale(size_of(a), b, c);
    return a < 0 ? -size : size;
}

/* In 1/ONE, by Bhaskara's formula, which is good to 0.002. */
static int32_t cosine(uint32_t angle)
{
    int32_t x = size_of(angle) >> 16, beyond = x > ONE / 2;
    x = beyond ? ONE - x : x;
    int32_t square = x * x / ONE, size = (ONE - 4 * square) * ONE / (ONE + square);
    return beyond ? -size : size;
}

/* How much shorter a degree of longitude is than one of latitude. */
static uint32_t narrowing(void) { return greatest(cosine(ship.last.place.angles[NORTH]), ONE / 64); }

static bool is_within(int32_t north, int32_t east, uint32_t limit)
{
    return size_of(north) < limit && scale(size_of(east), narrowing(), ONE) < limit;
}

globe_place globe_place_of(coordinates place)
{
    return (globe_place){{signed_scale(place.latitude, 1u << 31, TURN_IN_COORDINATES / 2),
                          signed_scale(place.longitude, 1u << 31, TURN_IN_COORDINATES / 2)}};
}

void reckoning_restart(void) { memset(&ship, 0, sizeof ship); }

/* The lesser of the last two legs, so that a fix which jumps gives her no speed. */
static void measure_velocity(struct fix fix)
{
    uint32_t cycles = fix.when - ship.anchor.when;
    for (int axis = 0; axis < AXES && ship.anchor.when; axis++) {
        int32_t moved = fix.place.angles[axis] - ship.anchor.place.angles[axis];
        int32_t leg = signed_scale(moved, SECOND, cycles), before = ship.leg[axis];
        if (fix.when > ship.motion_told_until)
            ship.velocity[axis] = (leg < 0) != (before < 0) ? 0 : size_of(leg) < size_of(before) ? leg : before;
        ship.leg[axis] = leg;
    }
    ship.anchor = fix;
}

void reckoning_hear(const struct sentence *sentence, uint64_t when)
{
    struct fix fix = {when, globe_place_of(sentence->position)};
    bool repeats = !memcmp(&fix.place, &ship.last.place, sizeof fix.place) && when < ship.last.when + BURST;
    if (!repeats || when < ship.last.when)
        ship.last = fix;
    if (!ship.anchor.when || ship.last.when >= ship.anchor.when + BURST)
        measure_velocity(ship.last);
    if (sentence->has_motion) {
        uint32_t speed = scale(sentence->millionths_kn, THOUSAND_KNOTS, 1000000000);
        ship.velocity[NORTH] = signed_scale(cosine(sentence->course), speed, ONE);
        ship.velocity[EAST] = signed_scale(cosine(sentence->course - QUARTER_TURN), speed, narrowing());
        ship.motion_told_until = when + GNSS_SILENCE;
    }
}

globe_place reckoning_at(uint64_t moment)
{
    globe_place place = ship.last.place;
    for (int axis = 0; axis < AXES; axis++)
        place.angles[axis] += signed_scale(ship.velocity[axis], moment - ship.last.when, SECOND);
    return place;
}

bool reckoning_is_under_way(void) { return !is_within(ship.velocity[NORTH], ship.velocity[EAST], UNDER_WAY); }

bool reckoning_is_near(globe_place place)
{
    const uint32_t *last = ship.last.place.angles;
    return is_within(place.angles[NORTH] - last[NORTH], place.angles[EAST] - last[EAST], NEAR);
}
