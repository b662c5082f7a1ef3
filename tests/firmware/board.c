/* The registers, UARTs and watchdog behind the firmware's hardware layer, for running it on the host.
 *
 * standin.py drives it by lines on standard input, which are read whenever the last `run` is over:
 *     type HEX, nmea BAUD HEX, baud BAUD, phy, poke OFFSET VALUE, peek OFFSET, spoil, restart,
 *     run CYCLES STEP
 * Time moves on by STEP at each look at the cycle counter. What the firmware does is told on standard output:
 *     console HEX, summary HEX, relay HEX, commit FLAGS, deselect CYCLES, reset, done,
 *     spi BYTE CYCLES (which awaits the flash's byte), mdc PINS (which awaits the PHY's level)
 * It aborts if the firmware breaks a rule of the hardware.
 */

#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "radar/radar.h"

enum { BUSY_READS = 3, ANNOUNCE = 4, SPACE = 0x10000, UART_DEPTH = 16, CHARACTER_BITS = 10 };
enum { NMEA_DEPTH = 512, NMEA_VALID = 1 << 8, NMEA_OVERRUN = 1 << 10 };

/* The watchdog sleeps while time moves in steps so long that a few looks at the clock would starve it. */
enum { WATCHDOG_PATIENCE = 1 << 25, WATCHDOG_STEP_MAX = WATCHDOG_PATIENCE / 256 };

static const struct {
    const char *name;
    unsigned offset, bits;
} TABLE[] = {
#define X(name, offset, bits) {#name, offset, bits},
    REGISTERS(X)
#undef X
};

static const unsigned CONFIG[] = {
#define X(name) REG_radar_##name,
    CONFIG_FIELDS(X)
#undef X
};

struct bytes {
    uint8_t data[1 << 16];
    size_t start, end;
};

/* All that outlasts a reset of the processor, beside the firmware's KEPT variables. */
static struct {
    uint32_t registers[SPACE];
    uint64_t cycles, until, step, fed;
    uint64_t character_cycles, sent_until; /* The console's transmitter. */
    unsigned busy_reads;
    bool has_phy;
    struct bytes typed, printed, summary, relay;
    struct {
        struct bytes wire; /* Its first character starts at `start`. */
        uint64_t start, character_cycles;
        uint32_t queue[NMEA_DEPTH], head, tail, overrun;
    } nmea;
} chip;

extern char __start_kept[], __stop_kept[];

static uint8_t widths[SPACE];

static void require(bool holds, const char *rule, unsigned offset)
{
    for (size_t i = 0; !holds && i < COUNT(TABLE); i++)
        if (TABLE[i].offset == offset)
            fprintf(stderr, "%s: %s\n", TABLE[i].name, rule);
    if (!holds)
        abort();
}

static void tell(const char *what, struct bytes *bytes)
{
    printf("%s ", what);
    for (size_t i = 0; i < bytes->end; i++)
        printf("%02x", bytes->data[i]);
    printf("\n");
    bytes->end = 0;
}

static unsigned long long hear_number(void)
{
    unsigned long long number;
    fflush(stdout);
    if (scanf("%llu", &number) != 1)
        exit(0);
    return number;
}

static bool hear_byte(uint8_t *byte) { return ungetc(getchar(), stdin) != '\n' && scanf("%2hhx", byte) == 1; }

static void hear_more(struct bytes *bytes)
{
    memmove(bytes->data, bytes->data + bytes->start, bytes->end -= bytes->start);
    bytes->start = 0;
    for (getchar(); hear_byte(&bytes->data[bytes->end]);)
        bytes->end++;
}

static void receive_nmea(void)
{
    struct bytes *wire = &chip.nmea.wire;
    while (wire->start != wire->end && chip.nmea.start + chip.nmea.character_cycles <= chip.cycles) {
        uint32_t stamp = (chip.nmea.start + chip.registers[REG_radar_cycles]) >> 7;
        uint32_t entry = wire->data[wire->start++] | NMEA_VALID | chip.nmea.overrun | stamp << 11;
        chip.nmea.overrun = chip.nmea.head - chip.nmea.tail == NMEA_DEPTH ? NMEA_OVERRUN : 0;
        if (!chip.nmea.overrun)
            chip.nmea.queue[chip.nmea.head++ % NMEA_DEPTH] = entry;
        chip.nmea.start += chip.nmea.character_cycles;
    }
    if (wire->start == wire->end)
        chip.nmea.start = chip.cycles;
}

/* Run this program afresh, so that the firmware's other variables start again. */
static _Noreturn void reset_processor(void)
{
    FILE *state = tmpfile();
    char descriptor[16];
    chip.fed = chip.cycles;
    fwrite(&chip, sizeof chip, 1, state);
    fwrite(__start_kept, __stop_kept - __start_kept, 1, state);
    fflush(NULL);
    rewind(state);
    snprintf(descriptor, sizeof descriptor, "%d", fileno(state));
    setenv("BOARD_STATE", descriptor, true);
    execl("/proc/self/exe", "board", NULL);
    abort();
}

static void obey(void)
{
    bool restart = false;
    tell("console", &chip.printed);
    printf("done %llu %zu\n", (unsigned long long)chip.cycles, chip.typed.end - chip.typed.start);
    for (char word[8]; fflush(stdout), scanf("%7s", word) == 1;) {
        if (!strcmp(word, "type")) {
            hear_more(&chip.typed);
        } else if (!strcmp(word, "nmea")) {
            chip.nmea.character_cycles = CHARACTER_BITS * CLOCK_HZ / hear_number();
            hear_more(&chip.nmea.wire);
        } else if (!strcmp(word, "baud")) {
            chip.character_cycles = CHARACTER_BITS * CLOCK_HZ / hear_number();
        } else if (!strcmp(word, "phy")) {
            chip.has_phy = true;
        } else if (!strcmp(word, "poke")) {
            unsigned offset = hear_number();
            chip.registers[offset] = hear_number();
        } else if (!strcmp(word, "peek")) {
            printf("%u\n", chip.registers[hear_number()]);
        } else if (!strcmp(word, "spoil")) {
            ((struct settings *)settings)->sic ^= 4;
        } else if (!strcmp(word, "restart")) {
            restart = true;
        } else {
            chip.until = chip.cycles + hear_number();
            chip.step = hear_number();
            if (restart)
                reset_processor();
            return;
        }
    }
    exit(0);
}

__attribute__((constructor)) static void power_up(void)
{
    for (size_t i = 0; i < COUNT(TABLE); i++)
        widths[TABLE[i].offset] = TABLE[i].offset == NO_REGISTER ? 0 : TABLE[i].bits;
    if (getenv("BOARD_STATE")) {
        FILE *state = fdopen(atoi(getenv("BOARD_STATE")), "rb");
        if (!fread(&chip, sizeof chip, 1, state) || !fread(__start_kept, __stop_kept - __start_kept, 1, state))
            abort();
        fclose(state);
        return;
    }
    memset(__start_kept, 0xa5, __stop_kept - __start_kept);
    chip.registers[REG_uart_txempty] = chip.registers[REG_flash_status] = chip.registers[REG_radar_link_up] = 1;
    obey();
}

static void pass_time(void)
{
    if (chip.cycles >= chip.until)
        obey();
    chip.cycles += chip.step;
    receive_nmea();
    if (chip.step > WATCHDOG_STEP_MAX)
        chip.fed = chip.cycles;
    if (chip.cycles - chip.fed > WATCHDOG_PATIENCE)
        reset_processor();
}

static bool is_busy(void) { return chip.busy_reads || chip.registers[REG_radar_busy]; }

static bool transmitter_is_full(void)
{
    bool full = chip.sent_until > chip.cycles + UART_DEPTH * chip.character_cycles;
    if (full)
        pass_time();
    return full;
}

uint32_t register_read(unsigned offset)
{
    require(widths[offset], "not in this build", offset);
    switch (offset) {
    case REG_radar_cycles: return pass_time(), chip.cycles + chip.registers[offset];
    case REG_radar_busy: return chip.busy_reads ? chip.busy_reads--, 1 : is_busy();
    case REG_nav_relay_state: return chip.relay.end;
    case REG_uart_rxempty: return chip.typed.start == chip.typed.end;
    case REG_uart_rxtx: return chip.typed.data[chip.typed.start];
    case REG_uart_txfull: return transmitter_is_full();
    case REG_nav_received: return chip.nmea.head == chip.nmea.tail ? 0 : chip.nmea.queue[chip.nmea.tail++ % NMEA_DEPTH];
    default: return chip.registers[offset];
    }
}

static void transmit(uint8_t character)
{
    chip.sent_until = (chip.sent_until > chip.cycles ? chip.sent_until : chip.cycles) + chip.character_cycles;
    chip.printed.data[chip.printed.end++] = character;
    if (chip.printed.end == sizeof chip.printed.data)
        tell("console", &chip.printed);
}

void register_write(unsigned offset, uint32_t value)
{
    uint32_t *registers = chip.registers;
    require(widths[offset], "not in this build", offset);
    require(!((uint64_t)value >> widths[offset]), "the value does not fit", offset);
    for (size_t i = 0; is_busy() && i < COUNT(CONFIG); i++)
        require(offset != CONFIG[i], "written during a commit", offset);

    uint32_t risen = value & ~registers[offset], fallen = registers[offset] & ~value;
    registers[offset] = value;
    switch (offset) {
    case REG_uart_ev_pending: chip.typed.start++; break;
    case REG_uart_rxtx: transmit(value); break;
    case REG_radar_summary_char: chip.summary.data[chip.summary.end++] = value; break;
    case REG_radar_summary_send:
        if (chip.summary.end)
            tell("summary", &chip.summary);
        break;
    case REG_nav_relay_char:
        require(chip.relay.end < RELAY_CAPACITY, "no room", offset);
        chip.relay.data[chip.relay.end++] = value;
        if (value >> 8)
            tell("relay", &chip.relay);
        break;
    case REG_radar_time_set: registers[REG_radar_time_of_day] = registers[REG_radar_time_ticks]; break;
    case REG_radar_commit:
        chip.busy_reads = BUSY_READS;
        printf("commit %u\n", value);
        if (value & ANNOUNCE && chip.summary.end)
            tell("summary", &chip.summary);
        break;
    case REG_flash_control:
        if (registers[REG_flash_cs] & 1) {
            printf("spi %u %llu\n", registers[REG_flash_mosi], (unsigned long long)chip.cycles);
            registers[REG_flash_miso] = hear_number();
        }
        break;
    case REG_flash_cs:
        if (fallen & 1)
            printf("deselect %llu\n", (unsigned long long)chip.cycles);
        break;
    case REG_ethphy_mdio_w:
        if (chip.has_phy && risen & 1) {
            printf("mdc %u\n", value);
            registers[REG_ethphy_mdio_r] = hear_number();
        }
        break;
    case REG_watchdog_control:
        if (value & 2)
            reset_processor();
        chip.fed = chip.cycles;
        break;
    case REG_ctrl_reset:
        tell("console", &chip.printed);
        printf("reset\n");
        exit(0);
    }
}
