#include "settings/value.h"

#include "drivers/clock.h"
#include "settings/geometry.h"
#include "settings/position.h"
#include "support/text.h"

static const char *choice_word(const struct setting *setting, int32_t index)
{
    const char *word = setting->words;
    while (index--)
        word += strlen(word) + 1;
    return word;
}

static bool is_printable(const char *text)
{
    while (*text >= ' ' && *text <= '~')
        text++;
    return !*text;
}

static bool is_capital_or_digit(uint32_t c) { return c - 'A' < 26 || c - '0' < 10; }

static bool is_allowed(const struct setting *setting, const union value *value)
{
    uint32_t word = value->word;
    bool in_range = value->number >= setting->least && value->number <= setting->greatest;
    switch (setting->kind) {
    case KIND_PowerOfTwo: return in_range && !(word & (word - 1));
    case KIND_CellDuration: return in_range || word == ONE_SAMPLE;
    case KIND_SecondPort: return in_range || word == AS_DEST_PORT;
    case KIND_PortOrOff: return in_range || word == PORT_OFF;
    case KIND_NumberOrAuto: return in_range || value->number == setting->least - 1;
    case KIND_Rate: return rate_near(word);
    case KIND_Address:
    case KIND_Gateway:
    case KIND_Time: return true;
    case KIND_Netmask: return word && ~word >= 3 && !(~word & (~word + 1));
    case KIND_Mac: return !(value->mac.bytes[0] & 1) && (word || value->mac.bytes[4] || value->mac.bytes[5]);
    case KIND_Text: return *value->phrase.text && is_printable(value->phrase.text);
    case KIND_Sector: return word >> 16 < SECTOR_TURN && (word & 0xffff) <= SECTOR_TURN;
    case KIND_Talker: return word == TALKER_AUTO || (is_capital_or_digit(word >> 8) && is_capital_or_digit(word & 255));
    case KIND_Position: return position_is_allowed(&value->place);
    default: return in_range;
    }
}

bool value_assign(const struct setting *setting, union value *value, struct settings *values)
{
    if (!is_allowed(setting, value))
        return false;
    if (setting->kind == KIND_Rate)
        value->word = rate_near(value->word)->nominal_hz;
    memcpy(setting_place(setting, values), value, setting->size);
    return true;
}

bool is_quoted(const char *text, size_t length) { return length >= 2 && text[0] == '"' && text[length - 1] == '"'; }

static void print_text(const char *text)
{
    size_t length = strlen(text);
    print(is_quoted(text, length) || *text == ' ' || text[length - 1] == ' ' ? "\"%s\"" : "%s", text);
}

void value_print(const struct setting *setting, const struct settings *values)
{
    const uint8_t *bytes = setting_value(setting, values);
    uint32_t word = *(const uint32_t *)bytes;
    print("%s = ", setting->name);
    switch (setting->kind) {
    case KIND_CellDuration: print("%s", decimal(cell_ps(values), 3)); break;
    case KIND_Holdoff: print("%s", word > HOLDOFF_FINE_NS ? decimal(holdoff_us(word), 0) : decimal(word, 3)); break;
    case KIND_SecondPort: word == AS_DEST_PORT ? print("dest_port") : print("%u", word); break;
    case KIND_PortOrOff: word == PORT_OFF ? print("off") : print("%u", word); break;
    case KIND_NumberOrAuto: (int32_t)word < setting->least ? print("auto") : print("%u", word); break;
    case KIND_Choice:
    case KIND_Switch: print("%s", choice_word(setting, word)); break;
    case KIND_Address:
    case KIND_Gateway:
    case KIND_Netmask:
        word ? print("%u.%u.%u.%u", word >> 24, word >> 16 & 255, word >> 8 & 255, word & 255) : print("none");
        break;
    case KIND_Talker: print("%s", word == TALKER_AUTO ? "auto" : (char[]){word >> 8, word, 0}); break;
    case KIND_Position: position_print((const coordinates *)bytes); break;
    case KIND_Text: print_text((const char *)bytes); break;
    case KIND_Time: word == TIME_UNSET ? print("unset") : time_of_day_print(); break;
    case KIND_Mac:
        for (size_t i = 0; i < sizeof(mac_address); i++)
            print(i ? ":%02x" : "%02x", bytes[i]);
        break;
    case KIND_Sector:
        word == SECTOR_OFF ? print("off") : print("%s to %s", decimal(word >> 16, 2), decimal(word & 0xffff, 2));
        break;
    default: print("%s", decimal(word, setting->decimals));
    }
    print("\n");
}

void value_print_as_asked(const struct setting *setting, const struct settings *values)
{
    uint32_t asked = values->cell_duration;
    if (setting->kind == KIND_CellDuration)
        print("%s = %s\n", setting->name, asked == ONE_SAMPLE ? "sample" : decimal(asked, setting->decimals));
    else
        value_print(setting, values);
}

size_t value_size(const struct setting *setting, const struct settings *values)
{
    return setting->kind == KIND_Text ? strlen(setting_value(setting, values)) : setting->size;
}

bool value_equals(const struct setting *setting, const struct settings *a, const struct settings *b)
{
    size_t size = value_size(setting, a);
    return size == value_size(setting, b) && !memcmp(setting_value(setting, a), setting_value(setting, b), size);
}
