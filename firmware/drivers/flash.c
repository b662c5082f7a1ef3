#include "drivers/flash.h"

#include "drivers/clock.h"
#include "drivers/waiting.h"
#include "drivers/watchdog.h"
#include "support/arithmetic.h"
#include "support/text.h"

enum { PROGRAM = 0x02, READ_DATA = 0x03, READ_STATUS = 0x05, WRITE_ENABLE = 0x06, ERASE_SECTOR = 0xd8 };
enum { STATUS_BUSY = 1, STATUS_WRITABLE = 2, STATUS_NO_FLASH = 0xff, PAGE = 256, PATIENCE_S = 10 };

/* The fields of LiteX's SPIMaster. */
enum { SPI_START = 1, SPI_EIGHT_BITS = 8 << 8, SPI_DONE = 1, CS_SELECT = 1, CS_MANUAL = 1 << 16 };

static uint8_t exchange(uint8_t byte)
{
    WRITE(flash_mosi, byte);
    WRITE(flash_control, SPI_EIGHT_BITS | SPI_START);
    while (!(READ(flash_status) & SPI_DONE)) {}
    return READ(flash_miso);
}

static void begin(uint8_t command)
{
    WRITE(flash_cs, CS_MANUAL | CS_SELECT);
    exchange(command);
}

static void begin_at(uint8_t command, uint32_t address)
{
    begin(command);
    for (int shift = 16; shift >= 0; shift -= 8)
        exchange(address >> shift);
}

static void end(void) { WRITE(flash_cs, CS_MANUAL); }

static uint8_t status(void)
{
    begin(READ_STATUS);
    uint8_t value = exchange(0);
    end();
    return value;
}

static bool enable_writing(void)
{
    begin(WRITE_ENABLE);
    end();
    return (status() & (STATUS_BUSY | STATUS_WRITABLE)) == STATUS_WRITABLE || refuse("the flash does not answer");
}

bool flash_await(void)
{
    uint64_t start = now();
    for (uint8_t flags; (flags = status()) & STATUS_BUSY && flags != STATUS_NO_FLASH; watchdog_wait())
        if (since(start) > PATIENCE_S * SECOND)
            return refuse("the flash stays busy");
    return true;
}

static bool finish(void)
{
    end();
    return flash_await();
}

void flash_start(void)
{
    /* A Xilinx part swallows the first clocks that a design gives to its configuration flash. */
    end();
    exchange(FLASH_ERASED);
}

void flash_read(uint32_t address, void *data, size_t size)
{
    begin_at(READ_DATA, address);
    for (uint8_t *byte = data; size--; while_waiting())
        *byte++ = exchange(0);
    end();
}

bool flash_erase_sector(uint32_t address)
{
    if (!enable_writing())
        return false;
    begin_at(ERASE_SECTOR, address);
    return finish();
}

bool flash_program(uint32_t address, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        if (!enable_writing())
            return false;
        begin_at(PROGRAM, address + done);
        for (size_t page_end = least(size, done + PAGE); done < page_end; done++)
            exchange(((const uint8_t *)data)[done]);
        if (!finish())
            return false;
    }
    return true;
}
