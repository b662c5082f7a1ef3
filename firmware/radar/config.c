#include "radar/config.h"

#include "radar/antenna.h"
#include "settings/geometry.h"
#include "settings/rules.h"
#include "support/arithmetic.h"

enum {
    GAIN_ONE = 256,
    RAMP_ONE = 1 << 24,
    PLOT_SCALE_A_MICROSECOND = 43452983, /* 149.896229 m, in 2**-29 NM. */
    PLOT_ARC_A_METRE = 1442,             /* In the azimuth's units times 1/256 NM. */
};

static void derive_range(const struct settings *values, union config *config)
{
    config->invert = values->invert;
    config->cell_samples = cell_samples(values);
    config->range_reduce = values->range_reduce;
    config->range_start = values->range_start;
    config->range_cells = radial_cells(values);
    config->framing = values->framing;
}

static void derive_sector(uint32_t sector, uint32_t *start, uint32_t *span)
{
    uint32_t from = sector >> 16, to = sector & 0xffff;
    *start = *span = 0;
    if (sector != SECTOR_OFF) {
        *start = scale(from, AZIMUTH_TURN, SECTOR_TURN);
        *span = scale(to < from ? to + SECTOR_TURN : to, AZIMUTH_TURN, SECTOR_TURN) - *start;
    }
}

static void derive_processing(const struct settings *values, union config *config)
{
    config->offset = values->offset & MASK(radar_offset);
    config->gain = scale(values->gain, GAIN_ONE, 1000);
    config->threshold = values->threshold;

    config->stc_level = values->stc_level;
    config->stc_slope = config->stc_start = 0;
    if (values->stc_level) {
        config->stc_slope = least(RAMP_ONE - 1, scale_up(RAMP_ONE, cell_mm(values), values->stc_range * 1000));
        config->stc_start = RAMP_ONE - 1 - least(RAMP_ONE - 1, scale(values->range_start, config->stc_slope, 1));
    }

    config->interference = values->interference;
    config->cfar = values->cfar;
    config->cfar_window = logarithm(values->cfar_window);
    config->cfar_guard = values->cfar_guard;
    config->cfar_offset = values->cfar_offset;
    config->combine = values->combine;
    derive_sector(values->blank1, &config->blank1_start, &config->blank1_span);
    derive_sector(values->blank2, &config->blank2_start, &config->blank2_span);
    derive_sector(values->blank3, &config->blank3_start, &config->blank3_span);
    derive_sector(values->blank4, &config->blank4_start, &config->blank4_span);
}

static void derive_plots(const struct settings *values, union config *config)
{
    const struct rate *rate = sampling(values);
    config->plots = values->plots;
    config->video = values->video;
    config->plot_port = values->plot_port == AS_DEST_PORT ? values->dest_port : values->plot_port;
    config->plot_threshold = values->plot_threshold;
    config->plot_auto = values->plot_threshold == THRESHOLD_AUTO;
    config->plot_min_cells = values->plot_min_cells;
    config->plot_min_range = cells_covering(values, values->plot_min_range * 1000);
    /* Azimuths are rounded, so an echo that is exactly as wide as the limit can measure two units more. */
    config->plot_max_width = least(scale(values->plot_max_width, AZIMUTH_TURN, 360000) + 2, AZIMUTH_TURN / 2);
    config->plot_ship_width = values->plot_ship_width * PLOT_ARC_A_METRE;
    config->plot_max_length = greatest(1, least(cells_within(values, values->plot_max_length * 1000), PLOT_LENGTH_MAX));
    config->plot_scale = scale(cell_samples(values) * rate->period_ns, PLOT_SCALE_A_MICROSECOND, 1000 * rate->samples);
}

static void derive_messages(const struct settings *values, union config *config)
{
    config->sac = values->sac;
    config->sic = values->sic;
    config->header = values->header;
    config->cell_duration = values->header == HEADER_FEMTO ? cell_fs(values) : cell_ps(values) / 1000;
    config->resolution = logarithm(values->resolution) + 1;
    config->block = values->block;
    config->max_frame = values->max_frame;
    config->send_time = sends_time(values);
    config->compression = values->compression;
}

static void derive_network(const struct settings *values, union config *config)
{
    const uint8_t *mac = values->mac.bytes;
    config->mac_high = mac[0] << 8 | mac[1];
    config->mac_low = (uint32_t)mac[2] << 24 | mac[3] << 16 | mac[4] << 8 | mac[5];
    config->local_ip = values->local_ip;
    config->netmask = values->netmask;
    config->dest_ip = values->dest_ip;
    config->dest_port = values->dest_port;
    config->gateway = values->gateway;
    config->ttl = values->ttl;
}

void config_derive(const struct settings *values, union config *config)
{
    antenna_derive(values, config);
    derive_range(values, config);
    derive_processing(values, config);
    derive_plots(values, config);
    derive_messages(values, config);
    derive_network(values, config);
}
