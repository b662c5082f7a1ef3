#include "settings/store.h"

#include "drivers/flash.h"
#include "settings/value.h"
#include "support/text.h"

#define MAGIC 0x4441524cu /* "LRAD" */

enum { FIRST_SECTOR = 0x400000, SLOTS = 2, NO_SLOT = -1, FORMAT_VERSION = 1, RECORD_BYTES = 1024 };
enum { HEADER_BYTES = 12, ENTRY_HEADER_BYTES = 2, CRC_BYTES = 4 };
enum { ENTRIES_MAX = RECORD_BYTES - HEADER_BYTES - CRC_BYTES };

struct record {
    uint32_t magic;
    uint16_t version, length;
    uint32_t sequence;
    uint8_t entries[ENTRIES_MAX + CRC_BYTES]; /* The CRC follows the last. */
};

_Static_assert(offsetof(struct record, entries) == HEADER_BYTES, "the header has no padding");
_Static_assert(sizeof(struct settings) + SETTING_COUNT * ENTRY_HEADER_BYTES <= ENTRIES_MAX, "all settings fit");

struct survey {
    int newest;
    uint32_t sequence;
    bool damaged;
};

/* What the next start will read. */
static KEPT struct settings stored;

static uint32_t slot_address(int slot) { return FIRST_SECTOR + slot * FLASH_SECTOR; }

/* zlib's CRC-32, of all that stands before it. */
static uint32_t checksum(const struct record *record)
{
    uint32_t crc = UINT32_MAX;
    for (const uint8_t *byte = (const uint8_t *)record; byte != record->entries + record->length; byte++) {
        crc ^= *byte;
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
    }
    return ~crc;
}

static bool read_if_framed(int slot, struct record *record)
{
    flash_read(slot_address(slot), record, HEADER_BYTES);
    if (record->magic != MAGIC || record->length > ENTRIES_MAX)
        return false;
    flash_read(slot_address(slot) + HEADER_BYTES, record->entries, record->length + CRC_BYTES);
    return true;
}

static bool read_if_whole(int slot, struct record *record)
{
    return read_if_framed(slot, record) &&
           !memcmp(record->entries + record->length, &(uint32_t){checksum(record)}, CRC_BYTES);
}

/* Leaves the newest whole record, if there is one, in `record`. */
static struct survey survey(struct record *record)
{
    struct survey found = {.newest = NO_SLOT};
    for (int slot = SLOTS - 1; slot >= 0; slot--) {
        if (!read_if_whole(slot, record))
            found.damaged |= record->magic != UINT32_MAX;
        else if (found.newest == NO_SLOT || (int32_t)(record->sequence - found.sequence) > 0)
            found.newest = slot, found.sequence = record->sequence;
    }
    if (found.newest > 0 && !read_if_whole(found.newest, record))
        return (struct survey){.newest = NO_SLOT, .damaged = true};
    return found;
}

static void load_entry(uint8_t tag, const uint8_t *data, size_t size, struct settings *values)
{
    const struct setting *found = NULL;
    for EACH_SETTING(setting)
        if (setting->tag == tag && tag != NOT_SAVED)
            found = setting;
    if (!found) {
        print("warning: saved setting %u is from a later release, and is left out\n", tag);
        return;
    }
    union value value;
    memcpy(&value, data, size);
    value.phrase.text[size] = 0;
    bool well_sized = found->kind == KIND_Text || size == found->size;
    if (!found->built || !well_sized || !value_assign(found, &value, values))
        print("warning: this build cannot use the saved %s, which is at its default\n", found->name);
}

static void load_entries(const struct record *record, struct settings *values)
{
    *values = DEFAULTS;
    for (size_t at = 0; at + ENTRY_HEADER_BYTES <= record->length;) {
        const uint8_t *entry = record->entries + at;
        at += ENTRY_HEADER_BYTES + entry[1];
        if (at <= record->length)
            load_entry(entry[0], entry + ENTRY_HEADER_BYTES, entry[1], values);
    }
}

static void load(struct settings *values)
{
    if (!flash_await()) {
        print("warning: %s; using the defaults\n", refusal());
        return;
    }
    struct record record;
    struct survey found = survey(&record);
    if (found.newest == NO_SLOT) {
        print(found.damaged ? "warning: the saved settings are damaged; using the defaults\n"
                            : "The flash is blank: no saved settings; using the defaults\n");
    } else if (record.version != FORMAT_VERSION) {
        print("warning: the saved settings are in a later release's format; using the defaults\n");
    } else {
        print("Using the saved settings\n");
        if (found.damaged)
            print("warning: the flash's other copy is damaged, so the last save may be lost\n");
        load_entries(&record, values);
    }
}

void store_load(struct settings *values)
{
    load(values);
    stored = *values;
}

static void write_entries(struct record *record, const struct settings *values)
{
    uint8_t *entry = record->entries;
    for EACH_SETTING(setting) {
        if (setting->tag != NOT_SAVED && !value_equals(setting, values, &DEFAULTS)) {
            size_t size = value_size(setting, values);
            *entry++ = setting->tag;
            *entry++ = size;
            memcpy(entry, setting_value(setting, values), size);
            entry += size;
        }
    }
    record->length = entry - record->entries;
}

bool store_save(const struct settings *values)
{
    if (!flash_await())
        return false;
    struct record record;
    struct survey found = survey(&record);
    int slot = found.newest == 0;

    record.magic = MAGIC;
    record.version = FORMAT_VERSION;
    record.sequence = found.sequence + 1;
    write_entries(&record, values);
    uint32_t crc = checksum(&record), address = slot_address(slot);
    memcpy(record.entries + record.length, &crc, CRC_BYTES);

    if (!flash_erase_sector(address) || !flash_program(address, &record, HEADER_BYTES + record.length + CRC_BYTES))
        return false;
    if (!read_if_framed(slot, &record) || checksum(&record) != crc ||
        memcmp(record.entries + record.length, &crc, CRC_BYTES))
        return refuse("the flash did not keep the settings; it may be write-protected or worn");
    stored = *values;
    return true;
}

void store_print_unsaved(const struct settings *values)
{
    bool any = false;
    print("unsaved = ");
    for EACH_SETTING(setting) {
        if (setting->tag != NOT_SAVED && !value_equals(setting, values, &stored)) {
            print(any ? ", %s" : "%s", setting->name);
            any = true;
        }
    }
    print(any ? "\n" : "none\n");
}
