#include "navigation/nmea.h"

#include "support/arithmetic.h"
#include "support/scan.h"

enum { MILLION = 1000000, TURN = 360 * MILLION, FIELDS = 13, ADDRESS_LENGTH = 5 };

/* The number of each field that matters, or 0. A position takes four. */
static const struct layout {
    char name[4];
    uint8_t time, position, status, mode;
} LAYOUTS[NMEA_TYPES] = {
    [NMEA_HDT] = {.name = "HDT"},
    [NMEA_THS] = {.name = "THS"},
    [NMEA_HDG] = {.name = "HDG"},
    [NMEA_RMC] = {.name = "RMC", .time = 1, .position = 3, .status = 2, .mode = 12},
    [NMEA_GGA] = {.name = "GGA", .time = 1, .position = 2, .status = 6},
    [NMEA_GNS] = {.name = "GNS", .time = 1, .position = 2, .status = 6},
    [NMEA_GLL] = {.name = "GLL", .position = 1, .status = 6, .mode = 7},
    [NMEA_ZDA] = {.name = "ZDA", .time = 1},
};

/* Fields that the sentence lacks are empty. Each `read_` function returns whether its value was given. */
struct reader {
    const char *fields[FIELDS];
    bool malformed, has_checksum;
};

const char *nmea_type_name(enum sentence_type type) { return LAYOUTS[type].name; }

INLINE bool ends_field(char c) { return c == ',' || c == '*' || !c; }

static bool is_among(char c, const char *letters)
{
    while (*letters && *letters != c)
        letters++;
    return *letters;
}

/* A field of one character that is among `letters`. */
static bool says(const char *field, const char *letters) { return is_among(*field, letters) && ends_field(field[1]); }

static bool read_number(struct reader *reader, unsigned index, uint32_t most, uint32_t *whole, uint32_t *millionths)
{
    const char *text = reader->fields[index];
    *whole = *millionths = 0;
    if (ends_field(*text))
        return false;
    reader->malformed |= !scan_digits(&text, most, whole);
    if (*text == '.')
        for (uint32_t worth = MILLION / 10; *++text >= '0' && *text <= '9'; worth /= 10)
            *millionths += (*text - '0') * worth;
    reader->malformed |= !ends_field(*text);
    return !reader->malformed;
}

/* From the letter in a field: the first of the two is positive. */
static int read_sign(struct reader *reader, unsigned index, const char *letters)
{
    reader->malformed |= !says(reader->fields[index], letters);
    return *reader->fields[index] == *letters ? 1 : -1;
}

static bool read_angle(struct reader *reader, unsigned index, uint32_t most, uint32_t *angle)
{
    uint32_t degrees, millionths;
    bool given = read_number(reader, index, most, &degrees, &millionths);
    reader->malformed |= degrees == most && millionths;
    *angle = divide((uint64_t)(degrees * MILLION + millionths) << 32, TURN);
    return given;
}

/* A compass's deviation or variation. */
static bool add_correction(struct reader *reader, unsigned index, uint32_t *heading)
{
    uint32_t angle;
    bool given = read_angle(reader, index, 180, &angle);
    if (angle)
        *heading += read_sign(reader, index + 1, "EW") * angle;
    return given;
}

static bool read_heading(struct reader *reader, struct sentence *sentence)
{
    if (!read_angle(reader, 1, 360, &sentence->heading))
        return false;
    if (sentence->type != NMEA_HDG)
        return says(reader->fields[2], sentence->type == NMEA_HDT ? "T" : "A");
    add_correction(reader, 2, &sentence->heading);
    sentence->is_magnetic = !add_correction(reader, 4, &sentence->heading);
    return !sentence->is_magnetic;
}

/* Degrees and minutes, as 5310.7378, and a hemisphere. */
static bool read_coordinate(struct reader *reader, unsigned index, uint32_t most, const char *letters, int32_t *value)
{
    uint32_t whole, millionths;
    if (!read_number(reader, index, 100 * most, &whole, &millionths))
        return false;
    reader->malformed |= whole % 100 >= 60 || (whole == 100 * most && millionths);
    *value = whole / 100 * 10 * MILLION + (whole % 100 * MILLION + millionths + 3) / 6;
    *value *= read_sign(reader, index + 1, letters);
    return true;
}

static bool read_time(struct reader *reader, unsigned index, uint32_t *milliseconds)
{
    enum { LEAP_SECOND = 235960, DIGITS = 6 };
    uint32_t whole, millionths;
    if (!read_number(reader, index, LEAP_SECOND, &whole, &millionths))
        return false;
    const char *start = reader->fields[index], *end = start;
    scan_digits(&end, LEAP_SECOND, &whole);
    uint32_t hours = whole / 10000, minutes = whole / 100 % 100, seconds = whole % 100;
    reader->malformed |= end - start != DIGITS || minutes >= 60 || (seconds >= 60 && whole != LEAP_SECOND);
    *milliseconds = ((hours * 60 + minutes) * 60 + seconds) * 1000 + millionths / 1000;
    return true;
}

/* The fix is good whatever is wrong with these. */
static void read_rest_of_rmc(struct reader *reader, struct sentence *sentence)
{
    enum { SPEED = 7, COURSE = 8, VARIATION = 10, FASTEST_KN = 1000 };
    uint32_t knots, millionths;
    sentence->has_motion = read_number(reader, SPEED, FASTEST_KN, &knots, &millionths) &&
                           read_angle(reader, COURSE, 360, &sentence->course) && !reader->malformed;
    sentence->millionths_kn = knots * MILLION + millionths;
    reader->malformed = false;
    sentence->has_variation = add_correction(reader, VARIATION, &sentence->variation) && !reader->malformed;
}

/* Neither dead reckoning, nor a place typed in, nor a simulation is a fix. */
static bool has_fix(const struct reader *reader, enum sentence_type type)
{
    static const char MEASURED[] = "ADFRP";
    const struct layout *layout = &LAYOUTS[type];
    if (!layout->status)
        return true;
    const char *status = reader->fields[layout->status];
    if (type == NMEA_GNS) {
        /* It has a mode for each constellation. */
        while (!ends_field(*status) && !is_among(*status, MEASURED))
            status++;
        return !ends_field(*status);
    }
    if (type == NMEA_GGA)
        return says(status, "12345");
    const char *mode = reader->fields[layout->mode];
    return says(status, "A") && (ends_field(*mode) || says(mode, MEASURED));
}

/* Returns whether the checksum is right, or absent. */
static bool split(const char *text, struct reader *reader)
{
    unsigned count = 1;
    uint8_t sum = 0;
    for (; *text && *text != '*'; sum ^= *text++)
        if (*text == ',' && count < FIELDS)
            reader->fields[count++] = text + 1;
    while (count < FIELDS)
        reader->fields[count++] = text;
    if (!*text)
        return true;
    reader->has_checksum = true;
    if (hex_digit(text[1]) != sum / 16 || hex_digit(text[2]) != sum % 16)
        return false;
    text += 3;
    scan_spaces(&text);
    return !*text;
}

INLINE bool is_of_address(char c) { return (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9'); }

static enum verdict read_fields(struct reader *reader, struct sentence *sentence)
{
    const struct layout *layout = &LAYOUTS[sentence->type];
    sentence->denies_fix = !has_fix(reader, sentence->type);
    if (sentence->denies_fix)
        return NMEA_VOID;
    coordinates *place = &sentence->position;
    bool heading = sentence->type <= NMEA_HDG && read_heading(reader, sentence);
    bool time = layout->time && read_time(reader, layout->time, &sentence->milliseconds);
    bool position = layout->position && read_coordinate(reader, layout->position, 90, "NS", &place->latitude) &&
                    read_coordinate(reader, layout->position + 2, 180, "EW", &place->longitude);
    if (reader->malformed)
        return NMEA_BAD;
    sentence->has_heading = heading, sentence->has_time = time, sentence->has_position = position;
    if (position && sentence->type == NMEA_RMC)
        read_rest_of_rmc(reader, sentence);
    return heading || time || position ? NMEA_GOOD : NMEA_VOID;
}

enum verdict nmea_parse(const char *text, struct sentence *sentence)
{
    struct reader reader;
    reader.malformed = reader.has_checksum = false;
    *sentence = (struct sentence){.type = NMEA_TYPES};
    if (!split(text, &reader) || !is_of_address(text[0]) || !is_of_address(text[1]))
        return NMEA_BAD;
    sentence->talker = text[0] << 8 | text[1];
    sentence->has_checksum = reader.has_checksum;
    /* Makers' own sentences begin with P, and one of those is PGRMC. */
    if (*text == 'P' || reader.fields[1] != text + ADDRESS_LENGTH + 1)
        return NMEA_OTHER;
    for (sentence->type = 0; sentence->type < NMEA_TYPES; sentence->type++)
        if (!memcmp(text + 2, LAYOUTS[sentence->type].name, 3))
            return read_fields(&reader, sentence);
    return NMEA_OTHER;
}
