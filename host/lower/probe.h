/* A coarse sample of the initial fields. It depends on the case alone, so what is decided from it
 * is the same on any number of threads and ranks. */
#ifndef TRAPEZE_LOWER_PROBE_H
#define TRAPEZE_LOWER_PROBE_H

#include "host/base/arena.h"
#include "host/lower/sites.h"

typedef struct {
    const Case *c;
    Sites sites; /* with the fields */
    int count;   /* of points; 0 until it is taken */
    Arena arena;
} Probe;

/* Start from {.c = c}. They do nothing to a probe that is already taken. */
bool probe_take(Probe *probe, int64_t budget); /* fewer points if the expressions are very long */
bool probe_take_box(Probe *probe, const Box *box);
void probe_free(Probe *probe);

/* As many of `budget` points as take no longer for these roots than all would for ordinary ones. */
int64_t affordable_points(const Case *c, const Expr *const *roots, int count, int64_t budget);

/* An array over the points for each root, which lasts as long as `arena`; NULL on failure. */
double **probe_values(const Probe *probe, const Expr *const *roots, int count, Arena *arena);

#endif
