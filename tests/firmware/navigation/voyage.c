/* The navigation firmware's main loop on its real cores. voyage.py gives it events, a line each, in order:
 *     CYCLE nmea LEVEL, CYCLE pps LEVEL, CYCLE sample, CYCLE halt WHETHER   happen in that very cycle
 *     CYCLE status, CYCLE time MS, CYCLE apply VALUES..., CYCLE parse HEX    wait for the firmware
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cores.h"
#include "drivers/clock.h"
#include "drivers/uart.h"
#include "navigation/navigation.h"
#include "navigation/nmea.h"

#define POLL_PERIOD (SECOND / 5000)

enum { LINE = 1024, UART_PLACE = 0x800 };

static cores_inputs in = {.nmea = 1};
static cores_outputs out;
static unsigned long long cycle, due;
static char event[LINE], errand[LINE];
static unsigned steps_back;
static bool halted, ended;

static void hear_event(void)
{
    ended = scanf("%llu ", &due) != 1 || !fgets(event, sizeof event, stdin);
}

static void step(void)
{
    for (; !ended && due <= cycle; hear_event()) {
        if (!strncmp(event, "nmea", 4)) {
            in.nmea = event[5] - '0';
        } else if (!strncmp(event, "pps", 3)) {
            in.pps = event[4] - '0';
        } else if (!strncmp(event, "halt", 4)) {
            halted = event[5] - '0';
        } else if (!strncmp(event, "sample", 6)) {
            printf("sample %llu %u %u %u %u %u %u %u %u\n", cycle, out.ship_heading, out.withhold, out.ticks,
                   out.phase, steps_back, navigation_reference(), navigation_gnss_lost(),
                   navigation_headings_disagree());
        } else if (*errand) {
            break;
        } else {
            strcpy(errand, event);
        }
    }
    uint32_t ticks = out.ticks;
    cores_step(&in, &out);
    steps_back += out.ticks < ticks && (out.ticks || ticks != 86400 * 128 - 1);
    cycle++;
}

static uint32_t access_register(unsigned offset, bool write, uint32_t value)
{
    in.address = offset / 4, in.write = write, in.read = !write, in.data = value;
    step();
    value = out.data;
    in.write = in.read = 0;
    step();
    return value;
}

uint32_t register_read(unsigned offset) { return offset < UART_PLACE ? access_register(offset, false, 0) : 0; }

static char console[4096];
static size_t printed;

void register_write(unsigned offset, uint32_t value)
{
    if (offset < UART_PLACE)
        access_register(offset, true, value);
    else if (value != '\r')
        console[printed++] = value == '\n' ? '|' : value;
}

void while_waiting(void) {}

static void apply(const char *text)
{
    struct settings values = {0};
    sscanf(text, "%u %u %u %u %u %u %d %d", &values.nmea_baud, &values.stabilise, &values.gyro_loss,
           &values.heading_talker, &values.position_talker, &values.time_talker, &values.position.latitude,
           &values.position.longitude);
    navigation_apply(&values);
}

static void status(void)
{
    printed = 0;
    navigation_print_status();
    uint32_t latitude = READ(radar_site_latitude), longitude = READ(radar_site_longitude);
    uint32_t known = READ(radar_site_known), valid = READ(radar_time_valid);
    printf("status %.*ssite = %u %u %u|time_valid = %u\n", (int)printed, console, known, latitude, longitude, valid);
}

/* From a block of exactly its size, so that the sanitizer sees any look beyond it. */
static void parse(const char *hex)
{
    size_t length = strlen(hex) / 2;
    char *text = calloc(length + 1, 1);
    for (size_t i = 0; i < length; i++)
        sscanf(hex + 2 * i, "%2hhx", (unsigned char *)text + i);
    struct sentence s = {0};
    enum verdict verdict = nmea_parse(text, &s);
    printf("parsed %u %u %u %u %d %d %u %u\n", verdict, s.has_heading, s.heading, s.has_position, s.position.latitude,
           s.position.longitude, s.has_time, s.milliseconds);
    free(text);
}

int main(void)
{
    hear_event();
    for (step(); !ended || *errand;) {
        if (!strncmp(errand, "apply", 5))
            apply(errand + 6);
        else if (!strncmp(errand, "parse", 5))
            parse(errand + 6);
        else if (!strncmp(errand, "time", 4))
            navigation_set_time(atoi(errand + 5));
        else if (*errand)
            status();
        *errand = 0;

        if (!halted) {
            navigation_poll();
            WRITE(radar_true_north, navigation_reference() == REFERENCE_NORTH);
            navigation_followed();
        }
        for (unsigned i = 0; i < POLL_PERIOD && !*errand; i++)
            step();
    }
}
