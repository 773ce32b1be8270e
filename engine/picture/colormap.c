#include "picture/colormap.h"

const char *const QV_COLORMAP_NAMES[] = {"ember", "ocean", "gray", "paper", NULL};

#define STOPS 6

/* Chroma and hue (degrees) in Ottosson's Oklab space, at even steps of lightness. */
static const double TINTS[][STOPS][2] = {
    [QV_COLORMAP_EMBER] =
        {{0.02, 275}, {0.11, 288}, {0.17, 335}, {0.19, 385}, {0.15, 425}, {0.06, 465}},
    [QV_COLORMAP_OCEAN] =
        {{0.02, 270}, {0.09, 262}, {0.09, 232}, {0.11, 185}, {0.17, 140}, {0.08, 105}},
};

static uint32_t to_srgb(double linear)
{
    const double value = qv_clamp(linear, 0, 1);
    return (uint32_t)lround(
        255 * (value <= 0.0031308 ? 12.92 * value : 1.055 * pow(value, 1 / 2.4) - 0.055));
}

static uint32_t from_oklab(double lightness, double a, double b)
{
    const double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    const double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    const double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return 0xFF000000U | to_srgb(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s) << 16 |
           to_srgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s) << 8 |
           to_srgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
}

uint32_t qv_colormap_at(QvColormap map, double loudness)
{
    const double x = qv_clamp(loudness, 0, 1);
    if (map == QV_COLORMAP_GRAY || map == QV_COLORMAP_PAPER)
        return 0xFF000000U |
               0x010101U * (uint32_t)lround(255 * (map == QV_COLORMAP_GRAY ? x : 1 - x));
    const int stop = MIN((int)(x * (STOPS - 1)), STOPS - 2);
    const double share = x * (STOPS - 1) - stop;
    const double *from = TINTS[map][stop], *to = TINTS[map][stop + 1];
    const double chroma = from[0] + share * (to[0] - from[0]);
    const double hue = (from[1] + share * (to[1] - from[1])) * G_PI / 180;
    return from_oklab(0.13 + 0.85 * x, chroma * cos(hue), chroma * sin(hue));
}
