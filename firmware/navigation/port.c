#include "navigation/port.h"

#include "drivers/clock.h"
#include "navigation/context.h"
#include "navigation/relay.h"
#include "support/text.h"

/* The fields of nav_received and nav_pulse. */
enum { RECEIVED_VALID = 1 << 8, BROKEN = 1 << 9, OVERRUN = 1 << 10, STAMP_OFFSET = 11, STAMP_DROPPED_BITS = 7 };
enum { CHARACTER_STAMP_BITS = 28, PULSE_STAMP_BITS = 31, PIN_LATENCY = 2 };

static struct {
    enum { BETWEEN, IN_TAG, IN_SENTENCE, IN_RUBBISH } state;
    uint32_t length;
    uint64_t start;
    char text[SENTENCE_MAX + 1]; /* From its first character, such as `$`. */
} line;

static KEPT struct {
    uint32_t verdicts[NMEA_VERDICTS], broken, overruns, pulses;
} counts;

/* The last time whose lowest `bits` were as in `stamp`. */
static uint64_t time_of(uint32_t stamp, unsigned bits)
{
    uint64_t moment = now();
    return moment - (((uint32_t)moment - stamp + PIN_LATENCY) & ((1u << bits) - 1));
}

void port_apply(uint32_t baud)
{
    static bool started;
    WRITE(nav_bit_cycles, (SECOND + baud / 2) / baud);
    if (!started) {
        /* What came while the processor stood still is of unknown age. */
        while (READ(nav_received) & RECEIVED_VALID) {}
        READ(nav_pulse);
    }
    started = true;
}

/* A sentence dates from the TAG block before it, if it has one. */
static void begin(uint32_t received, char first)
{
    if (line.state != IN_TAG)
        line.start = time_of(received >> STAMP_OFFSET << STAMP_DROPPED_BITS, CHARACTER_STAMP_BITS);
    counts.verdicts[NMEA_BAD] += line.state >= IN_SENTENCE;
    line.state = first == '\\' ? IN_TAG : IN_SENTENCE;
    line.text[0] = first;
    line.length = 1;
}

static bool end(struct sentence *sentence)
{
    line.text[line.length] = 0;
    enum verdict verdict = line.state == IN_TAG ? NMEA_OTHER : NMEA_BAD;
    if (line.state == IN_SENTENCE && (verdict = context_read(line.text + 1, line.start, sentence)) != NMEA_BAD)
        relay_pass(line.text);
    line.state = BETWEEN;
    counts.verdicts[verdict]++;
    return verdict == NMEA_GOOD || verdict == NMEA_VOID;
}

bool port_sentence(struct sentence *sentence, uint64_t *at)
{
    if (!relay_poll())
        return false;
    for (uint32_t received, left = SENTENCE_MAX; left-- && (received = READ(nav_received)) & RECEIVED_VALID;) {
        uint8_t c = received;
        if (received & (BROKEN | OVERRUN)) {
            counts.broken += (received & BROKEN) != 0;
            counts.overruns += (received & OVERRUN) != 0;
            line.state = IN_RUBBISH;
        }
        if (c == '$' || c == '!' || (c == '\\' && line.state == BETWEEN)) {
            begin(received, c);
        } else if (c == '\r' || c == '\n') {
            *at = line.start;
            if (line.state != BETWEEN)
                return end(sentence);
        } else if (line.state == BETWEEN || c < ' ' || c > '~' || line.length == SENTENCE_MAX) {
            line.state = IN_RUBBISH;
        } else {
            line.text[line.length++] = c;
        }
    }
    return false;
}

bool port_pulse(uint64_t *at)
{
    uint32_t pulse = READ(nav_pulse);
    if (!(pulse & 1))
        return false;
    counts.pulses++;
    *at = time_of(pulse >> 1, PULSE_STAMP_BITS);
    return true;
}

void port_print_status(void)
{
    print("nmea_good = %u\nnmea_other = %u\nnmea_void = %u\nnmea_bad = %u\n", counts.verdicts[NMEA_GOOD],
          counts.verdicts[NMEA_OTHER], counts.verdicts[NMEA_VOID], counts.verdicts[NMEA_BAD]);
    print("nmea_framing_errors = %u\nnmea_overruns = %u\npps_pulses = %u\n", counts.broken, counts.overruns,
          counts.pulses);
    relay_print_status();
}
