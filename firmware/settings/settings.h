/* The settings in the user's units, and the table that describes them. Both come from soc/settings.py. */
#pragma once

#include "drivers/hardware.h"

typedef struct {
    uint8_t bytes[6];
} mac_address;

typedef struct {
    char text[256];
} phrase;

/* In 10**-7 degrees, north and east positive. */
typedef union {
    uint8_t bytes[8];
    struct {
        int32_t latitude, longitude;
    };
} coordinates;

#define NO_POSITION INT32_MIN /* As the latitude. */

enum { CHOICES };

/* `time` is otherwise a time of day in milliseconds, plus one, that has yet to be put into effect. */
#define TIME_UNSET 0u
#define TIME_RUNNING UINT32_MAX

enum { ONE_SAMPLE = 0, SECTOR_OFF = 0, SECTOR_TURN = 36000, NOT_SAVED = 0 };
enum { NO_GATEWAY = 0, AS_DEST_PORT = 0, PORT_OFF = 0, THRESHOLD_AUTO = 0, TALKER_AUTO = 0 };

struct settings {
#define X(type, name, ...) _Alignas(uint32_t) type name;
    SETTINGS(X)
#undef X
};

enum kind {
    KIND_Number,
    KIND_Codes,
    KIND_NumberOrAuto,
    KIND_CodesOrAuto = KIND_NumberOrAuto,
    KIND_PowerOfTwo,
    KIND_Delay,
    KIND_Cells,
    KIND_CellDuration,
    KIND_Holdoff,
    KIND_SecondPort,
    KIND_PortOrOff,
    KIND_Rate,
    KIND_Choice,
    KIND_Switch,
    KIND_Address,
    KIND_Gateway,
    KIND_Netmask,
    KIND_Mac,
    KIND_Text,
    KIND_Time,
    KIND_Sector,
    KIND_Talker,
    KIND_Position,
};

struct setting {
    const char *name;
    uint16_t offset, size;
    uint8_t kind, tag, decimals;
    bool built; /* Its processing stage, if it needs one, is in this build. */
    int32_t least, greatest;
    const char *words; /* A number's unit, or a choice's words and then their synonyms, each ended by NUL. */
    const char *allowed, *help;
};

enum {
#define X(type, name, ...) SETTING_##name,
    SETTINGS(X)
#undef X
        SETTING_COUNT
};

extern const struct setting SETTING_TABLE[SETTING_COUNT];
extern const struct settings DEFAULTS; /* What a saved record leaves out. */

#define EACH_SETTING(setting) \
    (const struct setting *setting = SETTING_TABLE; setting != SETTING_TABLE + SETTING_COUNT; setting++)

static inline void *setting_place(const struct setting *setting, struct settings *values)
{
    return (char *)values + setting->offset;
}

static inline const void *setting_value(const struct setting *setting, const struct settings *values)
{
    return (const char *)values + setting->offset;
}

/* The defaults, but for those that this build was given in their place. */
void settings_as_built(struct settings *values);

/* Null if there is none. */
const struct setting *setting_named(const char *name);

/* These two refuse a name that is unknown. */
const struct setting *setting_find(const char *name);
bool profile_load(const char *name, struct settings *values);

/* A sampling clock of this build. Its true period is period_ns / samples nanoseconds. */
struct rate {
    uint32_t nominal_hz, period_ns, samples;
};

extern const struct rate RATES[RATE_COUNT];

/* The rate that `hz` stands for, or null. */
const struct rate *rate_near(uint32_t hz);
