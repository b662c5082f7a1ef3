#include "navigation/navigation.h"

#include "drivers/clock.h"
#include "navigation/gyro.h"
#include "navigation/port.h"
#include "navigation/relay.h"
#include "navigation/site.h"
#include "navigation/utc.h"
#include "support/text.h"

/* A field of nav_stabilise. */
enum { WITHHOLD = 2 };

static bool stabilised, bow_on_loss, gnss_lost, headings_disagree;
static enum reference reference;

static bool withholds(void) { return navigation_gyro_lost() && !bow_on_loss; }

void navigation_apply(const struct settings *values)
{
    stabilised = values->stabilise;
    bow_on_loss = values->gyro_loss == GYRO_LOSS_BOW;
    port_apply(values->nmea_baud);
    relay_apply(values);
    gyro_apply(values);
    site_apply(values);
    utc_apply(values);
    navigation_poll();
}

void navigation_listen(void)
{
    uint64_t at = 0;
    struct sentence sentence;
    if (port_pulse(&at))
        utc_pulse(at);
    if (!port_sentence(&sentence, &at))
        return;
    if (sentence.has_heading)
        gyro_hear(&sentence, at);
    if (sentence.has_time)
        utc_hear(&sentence, at);
    if (sentence.denies_fix)
        utc_hear_denial(at);
    if (sentence.has_position)
        site_hear(&sentence, at, utc_when(&sentence, at));
}

bool navigation_poll(void)
{
    navigation_listen();
    uint64_t moment = now();
    enum reference old = reference;
    gyro_poll(moment);
    reference = !stabilised ? REFERENCE_UNSTABILISED : gyro_has_heading(moment) ? REFERENCE_NORTH : REFERENCE_BOW;
    gnss_lost = site_poll(moment) || utc_is_lost(moment);
    headings_disagree = stabilised && gyro_has_rival();
    /* Video stops at once, but goes on only when it has the new reference. */
    if (withholds())
        WRITE(nav_stabilise, WITHHOLD);
    return reference != old;
}

void navigation_followed(void) { WRITE(nav_stabilise, withholds() ? WITHHOLD : 0); }

enum reference navigation_reference(void) { return reference; }
bool navigation_gyro_lost(void) { return reference == REFERENCE_BOW; }
bool navigation_headings_disagree(void) { return headings_disagree; }
bool navigation_gnss_lost(void) { return gnss_lost; }

void navigation_set_time(uint32_t milliseconds)
{
    set_time_of_day(milliseconds);
    utc_override(true);
}

void navigation_unset_time(void) { utc_override(false); }
bool navigation_time_is_set(void) { return utc_is_set(); }

void navigation_print_status(void)
{
    print("bearings_from = %s\n", reference == REFERENCE_NORTH ? "true north" : "the bow");
    gyro_print_status();
    site_print_status();
    utc_print_status();
    port_print_status();
}
