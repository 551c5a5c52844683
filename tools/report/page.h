/* The HTML page as it is built up, and the SVG files that go with it. */
#pragma once

#include "figure.h"

typedef struct {
    GString *head;     /* above the links to the sections */
    GString *links;    /* to the sections */
    GString *html;     /* the sections; the last one is open */
    GHashTable *files; /* the text of each SVG file, by its name */
} FxPage;

FxPage *fx_page_new(void);
void fx_page_free(FxPage *page);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxPage, fx_page_free)

void fx_page_section(FxPage *page, const char *id, const char *title);
/* A paragraph of small print. */
void fx_page_note(FxPage *page, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Shows the figure, keeps it as a file named after `kind` and `name`, and frees it. */
void fx_page_figure(FxPage *page, const char *kind, const char *name, FxFigure *figure);
/* The same for a finished <svg> element. */
void fx_page_svg(FxPage *page, const char *kind, const char *name, const char *svg,
                 const char *css_class);
/* `columns` is "name|>number": a leading > aligns one to the right, as class "n" does a cell. */
void fx_page_open_table(FxPage *page, const char *columns);
void fx_page_close_table(FxPage *page);

/* What a section has drawn of its measures, so that it stays small. Starts zeroed. */
typedef struct {
    guint figures, parts, left_out;
} FxBudget;

/* Counts a measure as left out if there is no room. */
gboolean fx_budget_has_room(FxBudget *budget);
/* On a figure of so many rows or lines. */
void fx_budget_spend(FxBudget *budget, guint parts);
void fx_page_note_left_out(FxPage *page, const FxBudget *budget);

/* Writes figures/ and then report.html. */
gboolean fx_page_write(const FxPage *page, const char *title, const char *folder, GError **error);
