/* What a case's data demand of a lattice. Coarse runs that all miss a narrow feature agree with
 * each other perfectly, so this is read from the formulas and not from runs. */
#ifndef TRAPEZE_STUDY_TOLERANCE_DATA_H
#define TRAPEZE_STUDY_TOLERANCE_DATA_H

#include "host/case/case.h"

typedef struct {
    double spacing; /* the widest at which every feature is seen; infinite if any will do */
    bool jumps;     /* the data do not get smoother as the spacing shrinks */
} Features;

/* Refuses data that use noise(), which is a different problem on each lattice. */
bool data_converge(const Case *c, Error *error);

/* Over the nodes of `c`. Their number along each axis should be a power of two, or a multiple. */
bool data_features_in_space(const Case *c, int threads, Features *features, Error *error);
/* Over the steps of `c`, at a few of its nodes. */
bool data_features_in_time(const Case *c, Features *features, Error *error);

#endif
