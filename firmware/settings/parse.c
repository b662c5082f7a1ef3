#include "settings/parse.h"

#include "settings/geometry.h"
#include "settings/position.h"
#include "settings/value.h"
#include "support/arithmetic.h"
#include "support/scan.h"
#include "support/text.h"

static const char UNREADABLE[] = PROSE("is not understood");

static bool is_off(const char *text)
{
    return is_word(text, "off") || is_word(text, "none") || is_word(text, "unset");
}

/* Each parser returns what is wrong with the text, or null. */

static bool scan_quantity(const char **cursor, struct number *number)
{
    if (!scan_number(cursor, true, number) || **cursor == ',' || **cursor == '.')
        return false;
    scan_spaces(cursor);
    return true;
}

bool parse_distance(const char *text, int32_t *mm)
{
    struct number number;
    if (!scan_quantity(&text, &number) || !*text || !number_convert(&number, text, "m"))
        return false;
    *mm = number_round(&number, 3);
    return true;
}

/* Where a time stands for a range, a distance becomes that time. */
static bool convert_distance(const struct setting *setting, const char *text, struct number *number)
{
    int32_t mm;
    if ((setting->kind != KIND_Delay && setting->kind != KIND_CellDuration) || !parse_distance(text, &mm))
        return false;
    bool in_ps = setting->decimals;
    *number = (struct number){.mantissa = echo_time(mm < 0 ? -mm : mm, in_ps ? 1000 : 1), .negative = mm < 0};
    return number_convert(number, in_ps ? "ps" : "ns", setting->words);
}

static const char *parse_number(const struct setting *setting, const char *text, int32_t *value)
{
    struct number number;
    if (!convert_distance(setting, text, &number)) {
        if (!scan_quantity(&text, &number))
            return PROSE("is not a number");
        if (!number_convert(&number, text, setting->words))
            return PROSE("has an unknown unit");
    }
    *value = number_round(&number, setting->decimals);
    if (setting->kind == KIND_Holdoff && *value > (int32_t)HOLDOFF_FINE_NS)
        *value = least(INT32_MAX, HOLDOFF_FINE_NS - HOLDOFF_FINE_NS / 1000 + number_round(&number, 0));
    if (*value < setting->least || *value > setting->greatest)
        return PROSE("is out of range");
    return number.inexact && !setting->decimals && is_count(setting->words) ? PROSE("is not a whole number") : NULL;
}

static const char *parse_choice(const struct setting *setting, const char *text, uint32_t *value)
{
    uint32_t index = 0;
    for (const char *word = setting->words; *word; word += strlen(word) + 1, index++)
        if (is_word(text, word))
            return *value = index % (setting->greatest + 1), NULL;
    return is_off(text) && is_off(setting->words) ? NULL : UNREADABLE;
}

static const char *parse_address(const char *text, uint32_t *value)
{
    for (uint32_t part, i = 0; i < 4; i++) {
        if ((i && !scan_word(&text, ".")) || !scan_digits(&text, 255, &part))
            return UNREADABLE;
        *value = *value << 8 | part;
    }
    return *text ? UNREADABLE : NULL;
}

static const char *parse_netmask(const char *text, uint32_t *value)
{
    const char *rest = text + (*text == '/');
    uint32_t bits;
    if (!scan_digits(&rest, 31, &bits) || *rest)
        return parse_address(text, value);
    *value = ~(UINT32_MAX >> bits);
    return NULL;
}

static const char *parse_mac(const char *text, mac_address *mac)
{
    for (size_t i = 0; i < sizeof mac->bytes; i++, text += 2) {
        text += i && (*text == ':' || *text == '-' || *text == '.');
        if (hex_digit(text[0]) < 0 || hex_digit(text[1]) < 0)
            return UNREADABLE;
        mac->bytes[i] = hex_digit(text[0]) * 16 + hex_digit(text[1]);
    }
    return *text ? UNREADABLE : NULL;
}

static const char *parse_text(const char *text, phrase *value)
{
    size_t length = strlen(text);
    if (is_quoted(text, length))
        text++, length -= 2;
    if (length >= sizeof value->text)
        return PROSE("is too long");
    for (size_t i = 0; i < length; i++)
        if (text[i] & 0x80)
            return PROSE("has a character that is not ASCII, which CAT 240 cannot carry");
    memcpy(value->text, text, length);
    value->text[length] = 0;
    return NULL;
}

static const char *parse_time(const char *text, uint32_t *value)
{
    uint32_t hours, minutes, seconds = 0;
    if (is_off(text))
        return *value = TIME_UNSET, NULL;
    if (!scan_digits(&text, 23, &hours) || !scan_word(&text, ":") || !scan_digits(&text, 59, &minutes))
        return UNREADABLE;
    bool has_seconds = scan_word(&text, ":");
    if (has_seconds && !scan_digits(&text, 59, &seconds))
        return UNREADABLE;
    *value = ((hours * 60 + minutes) * 60 + seconds) * 1000 + 1;
    if (has_seconds && scan_word(&text, "."))
        for (uint32_t worth = 100; *text >= '0' && *text <= '9'; worth /= 10)
            *value += (*text++ - '0') * worth;
    scan_spaces(&text);
    return !*text || is_word(text, "z") || is_word(text, "utc") ? NULL : UNREADABLE;
}

static bool scan_bearing(const char **cursor, uint32_t *hundredths)
{
    struct number number;
    scan_spaces(cursor);
    if (!scan_number(cursor, false, &number))
        return false;
    scan_spaces(cursor);
    scan_degree_sign(cursor);
    scan_spaces(cursor);
    *hundredths = number_round(&number, 2);
    return *hundredths <= SECTOR_TURN;
}

static const char *parse_sector(const char *text, uint32_t *value)
{
    static const char SEPARATORS[][4] = {"to", "..", "-", "–", ",", ":"};
    uint32_t start, end;
    if (is_off(text))
        return *value = SECTOR_OFF, NULL;
    if (!scan_bearing(&text, &start))
        return UNREADABLE;
    for (size_t i = 0; i < COUNT(SEPARATORS) && !scan_word(&text, SEPARATORS[i]); i++) {}
    if (!scan_bearing(&text, &end) || *text)
        return UNREADABLE;
    *value = start % SECTOR_TURN << 16 | end;
    return start % SECTOR_TURN == end || start == end ? PROSE("is empty") : NULL;
}

static char upper(char c) { return c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c; }

static const char *parse_talker(const char *text, uint32_t *value)
{
    if (is_word(text, "auto"))
        return *value = TALKER_AUTO, NULL;
    if (strlen(text) != 2)
        return UNREADABLE;
    *value = (uint8_t)upper(text[0]) << 8 | (uint8_t)upper(text[1]);
    return NULL;
}

static const char *parse(const struct setting *setting, const char *text, union value *value)
{
    value->word = 0;
    switch (setting->kind) {
    case KIND_Choice:
    case KIND_Switch: return parse_choice(setting, text, &value->word);
    case KIND_Address: return parse_address(text, &value->word);
    case KIND_Gateway: return is_off(text) ? NULL : parse_address(text, &value->word);
    case KIND_Netmask: return parse_netmask(text, &value->word);
    case KIND_Mac: return parse_mac(text, &value->mac);
    case KIND_Text: return parse_text(text, &value->phrase);
    case KIND_Time: return parse_time(text, &value->word);
    case KIND_Sector: return parse_sector(text, &value->word);
    case KIND_Talker: return parse_talker(text, &value->word);
    case KIND_Position:
        value->place = (coordinates){.latitude = NO_POSITION};
        return is_off(text) || position_parse(text, &value->place) ? NULL : UNREADABLE;
    case KIND_SecondPort:
        if (is_word(text, "dest_port") || is_word(text, "auto"))
            return value->word = AS_DEST_PORT, NULL;
        break;
    case KIND_PortOrOff:
        if (is_off(text))
            return value->word = PORT_OFF, NULL;
        break;
    case KIND_NumberOrAuto:
        if (is_word(text, "auto"))
            return value->number = setting->least - 1, NULL;
        break;
    case KIND_CellDuration:
        if (is_word(text, "sample") || is_word(text, "one sample") || is_word(text, "1 sample"))
            return value->word = ONE_SAMPLE, NULL;
    }
    return parse_number(setting, text, &value->number);
}

bool value_parse(const struct setting *setting, const char *text, struct settings *values)
{
    union value value;
    if (!*text)
        return refuse("%s needs a value; allowed: %s", setting->name, setting->allowed);
    const char *fault = parse(setting, text, &value);
    if (!fault && value_assign(setting, &value, values))
        return true;
    return refuse("%s '%s' %s; allowed: %s", setting->name, excerpt(text), fault ? fault : "is not possible",
                  setting->allowed);
}
