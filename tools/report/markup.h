/* Text and numbers for HTML and SVG. */
#pragma once

#include <glib.h>

/* Appends markup. Whatever the arguments hold stays text. */
void fx_put(GString *markup, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Returned by value, so that `fx_digits(x).text` can be an argument. */
typedef struct {
    char text[80];
} FxWord;

/* For reading: this many significant digits, a true minus sign, and a dash for NaN. */
FxWord fx_digits_to(double value, int digits);
FxWord fx_digits(double value);
FxWord fx_signed(double value);
/* "low to high", or a dash. */
FxWord fx_interval(double low, double high);
/* In groups of three digits. */
FxWord fx_grouped(guint64 count);
FxWord fx_p_value(double p);

/* An estimate in pixels that errs on the wide side, as the reader's font is unknown. */
double fx_text_width(const char *text, double size);
/* The text, with its middle left out if it is too wide. */
char *fx_text_fit(const char *text, double size, double width);
