/* A case on a back end with no solver in between, for what only backend.h offers. */
#ifndef TRAPEZE_TESTS_DIRECT_H
#define TRAPEZE_TESTS_DIRECT_H

#include "tests/conformance/simulate.h"

typedef struct {
    const Backend *backend;
    Case *c;
    Problem *problem;
    Lattice *lattice;
    Layers layers;
} Direct;

/* `state` is one that another has saved, or NULL for the case's initial state. */
Direct direct_open(const Backend *backend, Schedule schedule, const char *text, const char *changes,
                   void *state);
void direct_close(Direct *direct);

Fault direct_advance(const Direct *direct, int64_t step, int64_t count);
void *direct_save(const Direct *direct);
Solution direct_observe(const Direct *direct, int64_t step);

#endif
