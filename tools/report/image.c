#include "image.h"

#include <zlib.h>

enum { LEVELS = 255, STOPS = 7 }; /* the level after the last is for values that are not finite */

/* Samples of viridis and of ColorBrewer's blue to red, which colour-blind readers can order. */
static const guint32 stops[][STOPS] = {
    [FX_SEQUENTIAL] = {0x440154, 0x443983, 0x31688e, 0x21918c, 0x35b779, 0x90d743, 0xfde725},
    [FX_DIVERGING] = {0x2166ac, 0x67a9cf, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xef8a62, 0xb2182b},
    [FX_GREYS] = {0xf1f3f5, 0xced1d4, 0xabafb3, 0x888c92, 0x656a72, 0x424851, 0x1f2630}};

FxColouring fx_colouring_for(FxRange values) {
    if (values.low < 0 && values.high > 0) {
        const double size = MAX(-values.low, values.high);
        return (FxColouring){FX_DIVERGING, {-size, size}, FALSE};
    }
    return (FxColouring){FX_SEQUENTIAL, fx_range_padded(values, 0), FALSE};
}

static void add_word(GByteArray *bytes, guint32 word) {
    const guint32 big = GUINT32_TO_BE(word);
    g_byte_array_append(bytes, (const guint8 *)&big, sizeof big);
}

static void add_chunk(GByteArray *png, const char *kind, const guint8 *data, gsize size) {
    add_word(png, (guint32)size);
    const guint start = png->len;
    g_byte_array_append(png, (const guint8 *)kind, 4);
    g_byte_array_append(png, data, (guint)size);
    add_word(png, (guint32)crc32(0, png->data + start, png->len - start));
}

/* Only the levels in use, which keeps a hundred pictures in black and white small. */
static void add_palette(GByteArray *png, FxPalette palette, const guint8 *levels, guint count) {
    guint8 colours[256][3];
    for (guint i = 0; i < count; i++) {
        const double place = MIN(levels[i], LEVELS - 1) * (STOPS - 1.0) / (LEVELS - 1);
        const int below = MIN((int)place, STOPS - 2);
        for (int channel = 0; channel < 3; channel++) {
            const int shift = 16 - 8 * channel;
            const double from = stops[palette][below] >> shift & 0xFF;
            const double to = stops[palette][below + 1] >> shift & 0xFF;
            const guint8 magenta = channel == 1 ? 0 : 0xFF;
            colours[i][channel] = levels[i] == LEVELS
                                      ? magenta
                                      : (guint8)lround(from + (to - from) * (place - below));
        }
    }
    add_chunk(png, "PLTE", colours[0], count * sizeof colours[0]);
}

static char *encode(const FxMatrix *matrix, FxColouring colouring) {
    const FxScale scale = {.range = colouring.range,
                           .start = colouring.reversed ? LEVELS - 1 : 0,
                           .end = colouring.reversed ? 0 : LEVELS - 1};
    const gsize pitch = matrix->columns + 1; /* each row begins with its filter, which is none */
    g_autofree guint8 *pixels = g_malloc0(pitch * matrix->rows);
    guint8 levels[256];
    guint entries[256] = {0}; /* of each level in the palette, plus 1 */
    guint used = 0;
    for (guint row = 0; row < matrix->rows; row++) {
        for (guint column = 0; column < matrix->columns; column++) {
            const float value = matrix->values[row * matrix->columns + column];
            const guint8 level =
                isfinite(value) ? (guint8)lround(fx_scale_at(&scale, value)) : LEVELS;
            if (!entries[level]) {
                levels[used] = level;
                entries[level] = ++used;
            }
            pixels[row * pitch + 1 + column] = (guint8)(entries[level] - 1);
        }
    }
    uLongf size = compressBound(pitch * matrix->rows);
    g_autofree guint8 *packed = g_malloc(size);
    if (compress(packed, &size, pixels, pitch * matrix->rows) != Z_OK) {
        g_error("out of memory");
    }
    g_autoptr(GByteArray) header = g_byte_array_new();
    add_word(header, matrix->columns);
    add_word(header, matrix->rows);
    const guint8 eight_bit_palette[] = {8, 3, 0, 0, 0};
    g_byte_array_append(header, eight_bit_palette, sizeof eight_bit_palette);

    g_autoptr(GByteArray) png = g_byte_array_new();
    g_byte_array_append(png, (const guint8 *)"\x89PNG\r\n\x1a\n", 8);
    add_chunk(png, "IHDR", header->data, header->len);
    add_palette(png, colouring.palette, levels, used);
    add_chunk(png, "IDAT", packed, size);
    add_chunk(png, "IEND", packed, 0);
    return g_base64_encode(png->data, png->len);
}

void fx_draw_matrix(FxFigure *figure, const FxMatrix *matrix, FxColouring colouring, FxBox box) {
    g_autofree char *png = encode(matrix, colouring);
    g_string_append_printf(figure->svg,
                           "<image x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" "
                           "preserveAspectRatio=\"none\" image-rendering=\"optimizeSpeed\" "
                           "style=\"image-rendering:pixelated\" "
                           "xlink:href=\"data:image/png;base64,%s\"/>\n",
                           box.x, box.y, box.width, box.height, png);
}

void fx_draw_colour_bar(FxFigure *figure, FxColouring colouring, FxBox box, const char *label) {
    enum { BANDS = 64 };
    float values[BANDS];
    for (int i = 0; i < BANDS; i++) {
        values[i] = (float)(BANDS - 1 - i);
    }
    fx_draw_matrix(figure, &(FxMatrix){BANDS, 1, values},
                   (FxColouring){colouring.palette, {0, BANDS - 1}, colouring.reversed}, box);
    const FxScale scale = {.range = colouring.range, .start = box.y + box.height, .end = box.y};
    fx_draw_y_axis(figure, &scale, box.x, box.x, label);
}
