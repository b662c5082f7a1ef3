#include "navigation/context.h"

#include "navigation/source.h"

/* A multiplexer may give one talker to old and new instruments, so a kind that stays without is believed again. */
#define CHECKSUM_PATIENCE (10 * SECOND)
#define VARIATION_LIFE (600 * (uint64_t)SECOND)
/* A receiver may deny a fix in one kind of sentence, and give it in another. */
#define FIX_LIFE (3 * SECOND / 2)

enum { TALKERS = 8 };

struct sighting {
    uint64_t at;
    uint16_t talker; /* 0: none. */
};

static struct {
    uint16_t talkers[TALKERS]; /* That have sent a checksum. */
    uint32_t count;
    struct sighting first_without[NMEA_TYPES + 1];
} checksums;

static struct {
    uint64_t until;
    uint32_t angle;
} variation;

static struct sighting denial, fix;

static bool has_lost_checksum(const struct sentence *sentence, uint64_t at)
{
    bool is_known = false;
    for (size_t i = 0; i < TALKERS; i++)
        is_known |= checksums.talkers[i] == sentence->talker;
    struct sighting *first = &checksums.first_without[sentence->type];
    if (sentence->has_checksum) {
        if (!is_known)
            checksums.talkers[checksums.count++ % TALKERS] = sentence->talker;
        /* All the other kinds share one place, so there a checksum says nothing of the kind that has none. */
        if (first->talker == sentence->talker && sentence->type != NMEA_TYPES)
            first->talker = 0;
        return false;
    }
    if (is_known && first->talker != sentence->talker)
        *first = (struct sighting){at, sentence->talker};
    return is_known && at - first->at < CHECKSUM_PATIENCE;
}

/* Until its first fix a receiver's ZDA may count from its own start. One receiver may be both GP and GN. */
bool context_has_no_fix(uint16_t talker, uint64_t at)
{
    bool is_same = talker == denial.talker || (talker >> 8 == 'G' && denial.talker >> 8 == 'G');
    return is_same && at - denial.at < GNSS_PATIENCE && !(fix.talker == denial.talker && at - fix.at < FIX_LIFE);
}

enum verdict context_read(const char *text, uint64_t at, struct sentence *sentence)
{
    enum verdict verdict = nmea_parse(text, sentence);
    if (verdict == NMEA_BAD || has_lost_checksum(sentence, at))
        return NMEA_BAD;

    if (sentence->has_variation)
        variation.angle = sentence->variation, variation.until = at + VARIATION_LIFE;
    if (sentence->is_magnetic && at < variation.until) {
        sentence->heading += variation.angle;
        sentence->has_heading = true;
        return NMEA_GOOD;
    }

    if (sentence->has_position)
        fix = (struct sighting){at, sentence->talker};
    if (sentence->denies_fix)
        denial = (struct sighting){at, sentence->talker};
    if (sentence->type == NMEA_ZDA && context_has_no_fix(sentence->talker, at)) {
        sentence->has_time = false;
        return NMEA_VOID;
    }
    return verdict;
}
