/* Cuts one text into tokens. Private to this folder. */
#pragma once

#include "config/node.h"

/* Any other kind is the punctuation mark itself; ':' is given as '='. */
enum {
    FX_TOKEN_END = 256,
    FX_TOKEN_NAME,
    FX_TOKEN_STRING,
    FX_TOKEN_NUMBER,
    FX_TOKEN_BOOL,
    FX_TOKEN_INCLUDE
};

typedef struct {
    int kind;
    int line;
    const char *file, *folder; /* interned */
    char *text;                /* owned; NULL for punctuation */
    double number;
} FxToken;

typedef struct {
    const char *at; /* valid UTF-8 */
    const char *file, *folder;
    int line; /* stays 0 for text that is not from a file */
    FxDiagnostics *diagnostics;
} FxLexer;

/* Returns FALSE after reporting, with nothing to free. */
gboolean fx_lexer_next(FxLexer *lexer, FxToken *token);

/* These serve expressions and overrides too. */
#define FX_DECIMAL_POINT_ADVICE "write numbers with a decimal point and no comma, as in 0.5"
gboolean fx_lexer_is_space(gunichar c);
/* The length of the unsigned decimal number at `text`; 0 if there is none. */
gsize fx_lexer_decimal_length(const char *text);
/* Returns what is wrong with the size of a decimal number, or NULL. */
const char *fx_lexer_decimal_value(const char *digits, double *value);
/* Names a character that does not belong, and what to type instead. */
char *fx_lexer_describe_stray(gunichar c);
