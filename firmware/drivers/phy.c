#include "drivers/phy.h"

#include "drivers/clock.h"
#include "drivers/waiting.h"

#define SEARCH_PERIOD MILLISECOND
#define LINK_PERIOD (10 * MILLISECOND)
#define HEALTH_PERIOD SECOND

/* The fields of LiteEth's MDIO register. */
enum { MDC = 1, DRIVE = 2, DATA = 4 };

/* IEEE 802.3, clause 22. The operations include the start bits. */
enum { OPERATION_WRITE = 5, OPERATION_READ = 6, TURNAROUND = 2, ADDRESSES = 32 };
enum { CONTROL = 0, STATUS = 1, ID_HIGH = 2, ID_LOW = 3, GIGABIT_STATUS = 10, MMD_CONTROL = 13, MMD_DATA = 14 };
enum { RESET = 1 << 15, IDLE_ERRORS = 0xff };
enum { NEGOTIATE = 1 << 12, NEGOTIATE_AGAIN = 1 << 9, LINK_UP = 1 << 2, MMD_SELECT_DATA = 1 << 14 };

/* Its gap between bursts of link pulses is in MMD 0, in steps of 40 ns. */
enum { KSZ9031 = 0x00221620, REVISION = 0xf, BURST_GAP_LOW = 3, BURST_GAP_HIGH = 4, BURST_GAP_16_MS = 400000 };

/* A PHY's data is due 300 ns after the clock, and no read of a register takes under three cycles. */
enum { READS_A_HALF_PERIOD = CLOCK_HZ / 3 / 4000000 };

static uint32_t address;
static bool found, is_ksz9031;

static uint32_t hold(uint32_t pins)
{
    uint32_t level = 0;
    WRITE(ethphy_mdio_w, pins);
    for (int i = 0; i < READS_A_HALF_PERIOD; i++)
        level = READ(ethphy_mdio_r);
    return level;
}

/* Clock `count` bits out if `drive` is DRIVE, and return those that the wire carried. */
static uint32_t shift(uint32_t bits, unsigned count, uint32_t drive)
{
    uint32_t heard = 0;
    for (bits <<= 32 - count; count--; bits <<= 1) {
        uint32_t pins = drive | ((int32_t)bits < 0 ? DATA : 0);
        heard = heard << 1 | hold(pins);
        hold(pins | MDC);
    }
    return heard;
}

/* Returns the turnaround and the data, as heard. */
static uint32_t frame(uint32_t operation, uint32_t number, uint32_t value)
{
    shift(UINT32_MAX, 32, DRIVE);
    shift(operation << 10 | address << 5 | number, 14, DRIVE);
    uint32_t heard = shift(TURNAROUND << 16 | value, 18, operation == OPERATION_WRITE ? DRIVE : 0);
    shift(0, 1, 0);
    while_waiting();
    return heard;
}

/* 0 unless a PHY answers, which it does by pulling the turnaround's second bit low. */
static uint32_t read_phy(uint32_t number)
{
    uint32_t heard = frame(OPERATION_READ, number, 0);
    return heard >> 16 & 1 ? 0 : heard & 0xffff;
}

static void write_phy(uint32_t number, uint32_t value) { frame(OPERATION_WRITE, number, value & 0xffff); }

static void select_in_mmd_0(uint32_t number)
{
    write_phy(MMD_CONTROL, 0);
    write_phy(MMD_DATA, number);
    write_phy(MMD_CONTROL, MMD_SELECT_DATA);
}

/* The KSZ9031 starts with 8 ms, at the edge of the standard, and some switches then never link. */
static void widen_burst_gap(void)
{
    select_in_mmd_0(BURST_GAP_HIGH);
    /* After a restart of the firmware alone the link is up, and negotiating again would drop it for seconds. */
    if (read_phy(MMD_DATA) == BURST_GAP_16_MS >> 16)
        return;
    write_phy(MMD_DATA, BURST_GAP_16_MS >> 16);
    select_in_mmd_0(BURST_GAP_LOW);
    write_phy(MMD_DATA, BURST_GAP_16_MS);
    write_phy(CONTROL, read_phy(CONTROL) | NEGOTIATE | NEGOTIATE_AGAIN);
}

/* A KSZ9031 can get stuck, and its count of idle errors, which a read clears, is then full each time. */
static bool is_stuck(void)
{
    static uint64_t last;
    if (!is_ksz9031 || since(last) < HEALTH_PERIOD)
        return false;
    last = now();
    return (read_phy(GIGABIT_STATUS) & IDLE_ERRORS) == IDLE_ERRORS;
}

void phy_poll(void)
{
    static uint64_t last;
    static bool resetting;
    if (!HAS_MDIO || since(last) < (found ? LINK_PERIOD : SEARCH_PERIOD))
        return;
    last = now();

    uint32_t status = read_phy(STATUS);
    if (status && (!found || resetting)) {
        if (resetting && read_phy(CONTROL) & RESET)
            return;
        is_ksz9031 = ((read_phy(ID_HIGH) << 16 | read_phy(ID_LOW)) & ~REVISION) == KSZ9031;
        if (is_ksz9031)
            widen_burst_gap();
    }
    found = status;
    resetting = found && is_stuck();
    if (resetting)
        write_phy(CONTROL, read_phy(CONTROL) | RESET);
    if (found)
        WRITE(radar_link_up, status & LINK_UP && !resetting);
    else if (!(address = (address + 1) % ADDRESSES))
        WRITE(radar_link_up, 1);
}

bool phy_answers(void) { return found; }
