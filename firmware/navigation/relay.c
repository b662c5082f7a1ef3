#include "navigation/relay.h"

#include "drivers/clock.h"
#include "support/text.h"

/* Sentences that come sooner share a datagram. So even at 115,200 baud they take under 0.5 % of 100 Mbit/s. */
#define SPACING (2 * MILLISECOND)

/* The fields of nav_relay_char and nav_relay_state. */
enum { LAST = 1 << 8, BUSY = 1 << 8 };

/* The network needs a datagram of three words, and anything shorter is noise. */
enum { SENTENCE_LEAST = 7, LINE_END = 2 };

static bool enabled;
static uint64_t last_sent;
static KEPT uint32_t passed, dropped;

void relay_apply(const struct settings *values)
{
    enabled = values->nmea_port != PORT_OFF;
    if (enabled)
        WRITE(nav_relay_port, values->nmea_port);
}

bool relay_poll(void)
{
    uint32_t state = READ(nav_relay_state);
    if (!state || state & BUSY)
        return !state;
    bool is_full = state + 1 + SENTENCE_MAX + LINE_END > RELAY_CAPACITY;
    /* A commit may change the addresses at any moment. */
    if (!is_full && (since(last_sent) < SPACING || READ(radar_busy)))
        return true;
    WRITE(nav_relay_char, '\n' | LAST);
    last_sent = now();
    return false;
}

/* The line feed is held back, because it may have to end the datagram. */
void relay_pass(const char *sentence)
{
    if (!enabled || strlen(sentence) < SENTENCE_LEAST)
        return;
    if (!READ(radar_resolving) && !READ(radar_reachable)) {
        dropped++;
        return;
    }
    if (READ(nav_relay_state))
        WRITE(nav_relay_char, '\n');
    while (*sentence)
        WRITE(nav_relay_char, *sentence++);
    WRITE(nav_relay_char, '\r');
    passed++;
}

void relay_print_status(void)
{
    if (enabled)
        print("nmea_passed = %u\nnmea_dropped = %u\n", passed, dropped);
}
