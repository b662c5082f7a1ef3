/* What one NMEA 0183 sentence says of heading, position and time. */
#pragma once

#include "settings/settings.h"

enum verdict {
    NMEA_GOOD,
    NMEA_OTHER, /* Sound, but of no use here. */
    NMEA_VOID,  /* Its fields are empty, or it says that they are not valid. */
    NMEA_BAD,
    NMEA_VERDICTS,
};

enum sentence_type { NMEA_HDT, NMEA_THS, NMEA_HDG, NMEA_RMC, NMEA_GGA, NMEA_GNS, NMEA_GLL, NMEA_ZDA, NMEA_TYPES };

/* Angles are in 2**-32 of a turn. */
struct sentence {
    uint16_t talker; /* The first character << 8 | the second. */
    uint8_t type;    /* NMEA_TYPES for any other. */
    bool has_checksum;
    bool has_heading, has_position, has_time, has_motion, has_variation;
    bool is_magnetic; /* It is void only because `heading` lacks the variation. */
    bool denies_fix;  /* It is void because its receiver has no fix. */
    uint32_t heading, variation;
    coordinates position;
    uint32_t course, millionths_kn; /* Over the ground. */
    uint32_t milliseconds;          /* Since midnight. In a leap second, a whole day or more. */
};

/* `text` is what stands between the `$` and the line's end. Only a good sentence has a heading, position or time. */
enum verdict nmea_parse(const char *text, struct sentence *sentence);

const char *nmea_type_name(enum sentence_type type);
