/* gyro.c alone, quick enough for thousands of voyages. helm.py gives it a line for each heading, in order:
 *     CYCLE ANGLE     a sentence; an ANGLE of -1 ends the voyage, and the next starts afresh
 * It tells `CYCLE HEADING RATE` whenever it steers, and `CYCLE -1 RIVAL` at the end of a voyage, where RIVAL has
 * bit 0 if the alarm stands and bit 1 if it ever did.
 */

#include <stdio.h>
#include <string.h>

#include "drivers/clock.h"
#include "navigation/gyro.h"
#include "support/text.h"

#define POLL_PERIOD (SECOND / 200)

extern char __start_kept[], __stop_kept[];

static unsigned long long cycle;
static uint32_t heading, rate;

uint64_t now(void) { return cycle; }

void register_write(unsigned offset, uint32_t value)
{
    if (offset == REG_nav_heading)
        heading = value;
    else if (offset == REG_nav_turn)
        rate = value;
    else
        printf("%llu %u %u\n", cycle, heading, rate);
}

/* Only `status` needs these. */
void print(const char *format, ...) { (void)format; }
const char *decimal(int32_t value, unsigned places) { return (void)value, (void)places, ""; }
const char *nmea_type_name(enum sentence_type type) { return (void)type, ""; }

int main(void)
{
    unsigned long long due;
    long long angle;
    bool alarmed = false;
    while (scanf("%llu %lld", &due, &angle) == 2) {
        for (; cycle < due; cycle += POLL_PERIOD)
            gyro_poll(cycle);
        cycle = due;
        if (angle >= 0) {
            gyro_hear(&(struct sentence){.talker = 'I' << 8 | 'I', .type = NMEA_HDT, .heading = angle}, cycle);
            alarmed |= gyro_has_rival();
        } else {
            printf("%llu -1 %u\n", cycle, alarmed << 1 | gyro_has_rival());
            memset(__start_kept, 0, __stop_kept - __start_kept);
            cycle = alarmed = 0;
        }
    }
}
