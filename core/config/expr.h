/* Arithmetic over named values, compiled once and evaluated without lookups or allocation. */
#pragma once

#include "base/random.h"
#include "config/node.h"

/* What a name stands for: the float or double at an address, or else a constant. */
typedef struct {
    const float *single;
    const double *real;
    double constant;
} FxOperand;

typedef struct {
    /* A name may hold letters, digits, '_', '.', '@' and "[3]". Reports at `where` if it fails. */
    gboolean (*resolve)(void *user, const char *name, const FxNode *where, FxOperand *operand);
    /* The stream for random() in this expression. NULL where chance is not allowed. */
    fx_random *(*stream)(void *user, const FxNode *where);
    void *user;
} FxScope;

typedef struct FxExpr FxExpr;

/* Compiles a number, a bool or a string. Returns NULL after reporting. */
FxExpr *fx_expr_compile(const FxNode *node, const FxScope *scope, FxDiagnostics *diagnostics);
void fx_expr_free(FxExpr *expr);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxExpr, fx_expr_free)

gboolean fx_expr_is_constant(const FxExpr *expr);
double fx_expr_value(const FxExpr *expr);
