#include "data/dialect.h"

#include "data/header.h"

#include <string.h>

enum { SAMPLE_SIZE = 64 };

/* What matters here about one record. */
typedef struct {
    FxCursor start;
    guint count, filled;
    guint numbers;
    gboolean holes;     /* an empty cell between its first and its last */
    gboolean comment;   /* it starts with # */
    gboolean header;    /* it can be nothing else */
    gboolean after_gap; /* an empty row comes before it */
    gboolean divisible; /* its first cell holds one of the usual separators */
} Row;

typedef struct {
    Row rows[SAMPLE_SIZE];
    guint count;
} Sample;

/* As pandas writes an array: an unnamed index, then 0, 1, 2 and so on. */
static gboolean numbers_its_columns(const FxRecord *record) {
    for (guint i = 1; i < record->filled; i++) {
        if (!g_ascii_string_to_unsigned(fx_record_cell(record, i), 10, i - 1, i - 1, NULL, NULL)) {
            return FALSE;
        }
    }
    return record->filled > 1 && !*fx_record_cell(record, 0);
}

static void take_sample(FxCursor cursor, FxRecord *record, Sample *sample) {
    for (sample->count = 0; sample->count < SAMPLE_SIZE; sample->count++) {
        Row *row = &sample->rows[sample->count];
        *row = (Row){.start = cursor};
        if (!fx_record_next(record, &cursor)) {
            return;
        }
        const char *first = fx_record_cell(record, 0);
        row->count = record->count;
        row->filled = record->filled;
        row->header = numbers_its_columns(record) || fx_header_is_emergent(record);
        row->comment = first[0] == '#' && !row->header && !record->quoted;
        row->after_gap = record->line > row->start.next_line;
        row->divisible = !record->quoted && strpbrk(first, "\t;,");
        for (guint i = 0; i < record->filled; i++) {
            const FxCellKind kind = fx_cell_read(fx_record_cell(record, i), NULL);
            row->numbers += kind == FX_CELL_NUMBER;
            row->holes |= i > 0 && kind == FX_CELL_EMPTY;
        }
    }
}

/* The commonest number of cells above 1, or 1. Sets how many rows have it. */
static guint usual_width(const Sample *sample, gboolean trimmed, guint *votes) {
    guint widths[SAMPLE_SIZE];
    for (guint i = 0; i < sample->count; i++) {
        const Row *row = &sample->rows[i];
        widths[i] = row->comment ? 0 : trimmed ? row->filled : row->count;
    }
    guint usual = 1;
    *votes = 0;
    for (guint i = 0; i < sample->count; i++) {
        guint alike = 0;
        for (guint j = 0; j < sample->count && widths[i] > 1; j++) {
            alike += widths[j] == widths[i];
        }
        if (alike > *votes || (alike == *votes && widths[i] > usual)) {
            *votes = alike;
            usual = widths[i];
        }
    }
    return usual;
}

/* How many rows a separator explains. */
static guint support(const Sample *sample, char separator) {
    guint votes = 0;
    if (separator != '\n') {
        usual_width(sample, FALSE, &votes);
        return votes;
    }
    for (guint i = 1; i < sample->count; i++) {
        if (sample->rows[i].numbers && !votes && sample->rows[i - 1].divisible) {
            return 0;
        }
        votes += sample->rows[i].numbers;
    }
    return votes ? votes + 1 : 0;
}

static FxCursor find_separator(const char *text, FxRecord *scratch) {
    /* Excel's own way to say it. */
    if (g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] && strchr("\t;,| ", text[4]) &&
        text[5] == '\n') {
        return (FxCursor){text + 6, 2, text[4]};
    }
    /* In a tie the earlier wins: decimal commas can look as regular as the semicolons between. */
    FxCursor best = {text, 1, ','};
    guint most = 0;
    for (const char *separator = "\t;,\n "; *separator; separator++) {
        const FxCursor cursor = {text, 1, *separator};
        Sample sample;
        take_sample(cursor, scratch, &sample);
        const guint votes = support(&sample, *separator);
        if (votes > most && (*separator != ' ' || most < 2)) {
            most = votes;
            best = cursor;
        }
    }
    return best;
}

static gboolean could_name(const Row *row, guint width) {
    return !row->comment && !row->numbers && !row->holes && row->filled >= width;
}

static const Row *find_header(const Sample *sample) {
    guint votes = 0;
    const guint width = usual_width(sample, TRUE, &votes);
    const Row *end = sample->rows + sample->count;
    for (const Row *row = sample->rows; row < end; row++) {
        /* A title as wide as the table shows itself by the empty row below it. */
        const gboolean title =
            row + 2 < end && row[1].after_gap && (row[1].header || could_name(row + 1, width));
        if (row->header || (could_name(row, width) && !title)) {
            return row;
        }
        /* Data has begun, so the header is short, has holes or is written as a comment. */
        if (row->numbers && row->filled >= width && !row->comment) {
            return row > sample->rows && !row[-1].numbers ? row - 1 : NULL;
        }
    }
    return NULL;
}

gboolean fx_dialect_find(const char *text, const char *name, FxRecord *header, FxCursor *rows,
                         GError **error) {
    Sample sample;
    take_sample(find_separator(text, header), header, &sample);
    const Row *row = find_header(&sample);
    if (!row) {
        g_set_error(error, FX_ERROR, FX_ERROR_INPUT, "%s: %s", name,
                    sample.count ? "found no header above the numbers; "
                                   "add a row that names each column, such as p0,p1,p2"
                                 : "the file is empty");
        return FALSE;
    }
    *rows = row->start;
    /* numpy.savetxt writes its header as a comment. */
    if (row->comment) {
        const char *mark = strchr(rows->next, '#');
        for (; rows->next <= mark; rows->next++) {
            rows->next_line += *rows->next == '\n';
        }
    }
    if (!fx_record_next(header, rows)) {
        g_set_error(error, FX_ERROR, FX_ERROR_INPUT, "%s: the file is empty", name);
        return FALSE;
    }
    return TRUE;
}
