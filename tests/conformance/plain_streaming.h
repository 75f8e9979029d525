/* The plain scheme's streaming, one link at a time, with the walls of docs/method.md. */
#ifndef TRAPEZE_TESTS_PLAIN_STREAMING_H
#define TRAPEZE_TESTS_PLAIN_STREAMING_H

#include "tests/conformance/plain_lattice.h"

typedef struct {
    int64_t node[3];
    int direction;
    double density;
} Parcel;

/* What becomes of a density that leaves its node after the collision at `time`. */
Parcel plain_stream(const Case *c, const Field *field, const PlainLattice *lattice, double time,
                    Parcel leaving);

#endif
