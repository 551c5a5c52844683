#include "listing.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_ROW = 1 << 20 };

struct FxListing {
    char *path;
    FILE *file;
    guint64 line; /* 0 outside the rows */
    guint columns;
    GString *text;  /* the cells of the row, each ended by a NUL */
    GArray *starts; /* gsize */
    GError *error;
};

void fx_listing_fail(FxListing *listing, const char *format, ...) {
    if (listing->error) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *line = g_strdup_printf(":%" G_GUINT64_FORMAT, listing->line);
    g_autofree char *valid = g_utf8_make_valid(cause, -1);
    g_set_error(&listing->error, FX_ERROR, FX_ERROR_INPUT, "%s%s: %s", listing->path,
                listing->line ? line : "", valid);
}

static void start_cell(FxListing *listing) {
    g_string_append_c(listing->text, '\0');
    g_array_append_val(listing->starts, listing->text->len);
}

static gboolean read_row(FxListing *listing) {
    g_string_truncate(listing->text, 0);
    g_array_set_size(listing->starts, 0);
    start_cell(listing);
    listing->line++;
    gboolean quoted = FALSE;
    for (int letter = 0, last = 0; (letter = getc_unlocked(listing->file)) != EOF; last = letter) {
        if (!letter || listing->text->len > LONGEST_ROW) {
            fx_listing_fail(listing, "is not a row of a table");
            return FALSE;
        }
        if (letter == '"') {
            quoted = !quoted;
        }
        if (letter == '"' ? quoted && last == '"' : quoted || !strchr(",\r\n", letter)) {
            g_string_append_c(listing->text, (char)letter);
            listing->line += letter == '\n';
        } else if (letter == ',') {
            start_cell(listing);
        } else if (letter == '\n') {
            return TRUE;
        }
    }
    if (ferror(listing->file)) {
        fx_listing_fail(listing, "cannot be read: %s", g_strerror(errno));
    } else if (listing->text->len > 1) {
        fx_listing_fail(listing, "the file is cut short");
    }
    listing->line = 0;
    return FALSE;
}

static void read_header(FxListing *listing, const char *header) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    g_auto(GStrv) names = g_strsplit(header, ",", -1);
    gboolean same = read_row(listing) && listing->starts->len >= g_strv_length(names);
    for (guint i = 0; same && names[i]; i++) {
        const char *cell = fx_listing_text(listing, i);
        cell += g_str_has_prefix(cell, byte_order_mark) ? strlen(byte_order_mark) : 0;
        same = g_str_equal(cell, names[i]);
    }
    if (!same) {
        fx_listing_fail(listing, "does not begin with the columns %s", header);
    }
    listing->columns = listing->starts->len;
}

FxListing *fx_listing_open(const char *folder, const char *name, const char *header) {
    FxListing *listing = g_new0(FxListing, 1);
    listing->path = g_build_filename(folder, name, NULL);
    listing->text = g_string_new(NULL);
    listing->starts = g_array_new(FALSE, FALSE, sizeof(gsize));
    if (!g_file_test(listing->path, G_FILE_TEST_IS_REGULAR)) {
        fx_listing_fail(listing, "is missing, though the run wrote it");
    } else if (!(listing->file = fopen(listing->path, "re"))) {
        fx_listing_fail(listing, "cannot be read: %s", g_strerror(errno));
    } else {
        read_header(listing, header);
    }
    return listing;
}

gboolean fx_listing_next(FxListing *listing) {
    if (listing->error || !read_row(listing)) {
        return FALSE;
    }
    if (listing->starts->len != listing->columns) {
        fx_listing_fail(listing, "has %u cell%s, not %u", listing->starts->len,
                        listing->starts->len == 1 ? "" : "s", listing->columns);
    }
    return !listing->error;
}

const char *fx_listing_text(const FxListing *listing, guint column) {
    return listing->text->str + g_array_index(listing->starts, gsize, column);
}

double fx_listing_number(FxListing *listing, guint column) {
    const char *cell = fx_listing_text(listing, column);
    char *end = NULL;
    const double value = g_ascii_strtod(cell, &end);
    if (*end) {
        fx_listing_fail(listing, "'%.40s' is not a number", cell);
    }
    return *cell && isfinite(value) ? value : NAN;
}

guint64 fx_listing_count(FxListing *listing, guint column) {
    const char *cell = fx_listing_text(listing, column);
    guint64 count = 0;
    const char *digit = cell;
    for (; g_ascii_isdigit(*digit) && count < G_MAXUINT64 / 20; digit++) {
        count = count * 10 + (guint64)(*digit - '0');
    }
    if (*digit || !*cell) {
        fx_listing_fail(listing, "'%.40s' is not a whole number", cell);
    }
    return count;
}

gboolean fx_listing_check(const FxListing *listing, GError **error) {
    if (listing->error) {
        g_propagate_error(error, g_error_copy(listing->error));
    }
    return !listing->error;
}

void fx_listing_free(FxListing *listing) {
    if (listing->file) {
        fclose(listing->file);
    }
    g_clear_error(&listing->error);
    g_array_unref(listing->starts);
    g_string_free(listing->text, TRUE);
    g_free(listing->path);
    g_free(listing);
}
