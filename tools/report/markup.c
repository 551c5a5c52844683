#include "markup.h"

#include <math.h>
#include <string.h>

#define MINUS "−"
#define NO_VALUE "–"

void fx_put(GString *markup, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    /* GLib writes control characters as references, which XML 1.0 forbids. */
    const char *rest = text;
    for (const char *control = NULL; (control = strstr(rest, "&#x"));) {
        g_string_append_len(markup, rest, control - rest);
        g_string_append(markup, "�");
        rest = control + strcspn(control, ";") + 1;
    }
    g_string_append(markup, rest);
}

G_GNUC_PRINTF(1, 2)
static FxWord word_of(const char *format, ...) {
    FxWord word;
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(word.text, sizeof word.text, format, arguments);
    va_end(arguments);
    return word;
}

FxWord fx_digits_to(double value, int digits) {
    const double size = fabs(value);
    const char *sign = value < 0 ? MINUS : "";
    if (!isfinite(value)) {
        return word_of("%s%s", sign, isnan(value) ? NO_VALUE : "∞");
    }
    if (size >= pow(10, digits) - 0.5 && size < 1e6) {
        return word_of("%s%.0f", sign, size);
    }
    return word_of("%s%.*g", sign, digits, size);
}

FxWord fx_digits(double value) { return fx_digits_to(value, 3); }

FxWord fx_signed(double value) {
    return word_of("%s%s", value > 0 ? "+" : "", fx_digits(value).text);
}

FxWord fx_interval(double low, double high) {
    if (isnan(low) || isnan(high)) {
        return word_of(NO_VALUE);
    }
    /* A narrow interval needs more digits to have two ends. */
    int digits = 3;
    while (digits < 7 && high > low &&
           g_str_equal(fx_digits_to(low, digits).text, fx_digits_to(high, digits).text)) {
        digits++;
    }
    return word_of("%s to %s", fx_digits_to(low, digits).text, fx_digits_to(high, digits).text);
}

FxWord fx_grouped(guint64 count) {
    return count < 1000 ? word_of("%u", (guint)count)
                        : word_of("%s,%03u", fx_grouped(count / 1000).text, (guint)(count % 1000));
}

FxWord fx_p_value(double p) { return p < 0.001 ? word_of("< 0.001") : fx_digits_to(p, 2); }

static double letter_width(gunichar letter) {
    if (letter >= 0x80) {
        return g_unichar_iswide(letter) || letter == 0x2026 ? 1.05 : 0.7;
    }
    if (strchr(" .,:;'!|()[]/fijlrtI-", (int)letter)) {
        return 0.33;
    }
    if (strchr("mwMW@%", (int)letter)) {
        return 0.95;
    }
    return g_ascii_isupper(letter) ? 0.74 : 0.59;
}

double fx_text_width(const char *text, double size) {
    double width = 0;
    for (; *text; text = g_utf8_next_char(text)) {
        width += letter_width(g_utf8_get_char(text));
    }
    return width * size;
}

char *fx_text_fit(const char *text, double size, double width) {
    if (fx_text_width(text, size) <= width) {
        return g_strdup(text);
    }
    const char *head = text;
    const char *tail = text + strlen(text);
    double room = width / size - fx_text_width("…", 1);
    while (head < tail) {
        const char *before = g_utf8_prev_char(tail);
        room -= letter_width(g_utf8_get_char(head)) + letter_width(g_utf8_get_char(before));
        if (room < 0) {
            break;
        }
        head = g_utf8_next_char(head);
        tail = before;
    }
    return g_strdup_printf("%.*s…%s", (int)(head - text), text, tail);
}
