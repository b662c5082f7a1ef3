#include "navigation/site.h"

#include "navigation/reckoning.h"
#include "navigation/source.h"
#include "settings/position.h"
#include "support/text.h"

/* At 100 kn she makes half a metre in that time. */
#define RENEWAL (10 * MILLISECOND)

static KEPT struct {
    struct source source;
    coordinates set, fix;
    uint64_t published;
    bool fixed, has_left;
} site;

static coordinates position(void)
{
    return site.fixed ? site.fix : site.has_left ? (coordinates){.latitude = NO_POSITION} : site.set;
}

/* In 180/2**23 degrees. */
static uint32_t register_value(uint32_t angle) { return (angle + (1 << 7)) >> 8; }

static void publish(void)
{
    site.published = now();
    bool known = position().latitude != NO_POSITION;
    if (known) {
        /* The speed that a receiver tells of a mast is noise. */
        bool moves = site.fixed && reckoning_is_under_way();
        globe_place place = moves ? reckoning_at(site.published) : globe_place_of(position());
        WRITE(radar_site_latitude, register_value(place.angles[0]));
        WRITE(radar_site_longitude, register_value(place.angles[1]));
    }
    WRITE(radar_site_known, known);
}

static void give_up_fix(void)
{
    site.fixed = false;
    site.has_left = reckoning_is_under_way() || !reckoning_is_near(globe_place_of(site.set));
}

void site_apply(const struct settings *values)
{
    if (source_choose(&site.source, values->position_talker) && site.fixed)
        give_up_fix();
    /* A position by hand answers the alarm. */
    if (!site.fixed && memcmp(&site.set, &values->position, sizeof site.set)) {
        site.source.talker = 0;
        site.has_left = false;
    }
    site.set = values->position;
    publish();
}

void site_hear(const struct sentence *sentence, uint64_t at, uint64_t when)
{
    bool continues = site.fixed && sentence->talker == site.source.talker;
    if (!source_accepts(&site.source, sentence, at, GNSS_SILENCE))
        return;
    if (!continues)
        reckoning_restart();
    reckoning_hear(sentence, when);
    site.fix = sentence->position;
    site.fixed = true;
    publish();
}

bool site_poll(uint64_t moment)
{
    bool lost = source_is_lost(&site.source, moment);
    if (site.fixed && (lost || moment - site.published >= RENEWAL)) {
        if (lost)
            give_up_fix();
        publish();
    }
    return lost;
}

void site_print_status(void)
{
    coordinates place = position();
    bool is_set = !site.fixed && place.latitude != NO_POSITION;
    print("position = ");
    position_print(&place);
    if (is_set)
        print(" (as set)\n");
    else
        source_print(&site.source);
}
