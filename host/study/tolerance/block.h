/* A run and its companions, with half the nodes, half the steps, and both: together they split its
 * error into the terms of the model. */
#ifndef TRAPEZE_STUDY_TOLERANCE_BLOCK_H
#define TRAPEZE_STUDY_TOLERANCE_BLOCK_H

#include "host/study/tolerance/probe.h"

typedef struct {
    ErrorModel model; /* at the block's own pair */
    Fields limit;     /* the solution extrapolated to Δx = Δt = 0, on half the nodes */
} Block;

/* The pairs whose companions lie within the family's bounds. */
Bounds block_bounds(const Family *family);
bool block_is_sound(const Family *family, Pair pair, Error *why);

/* The caller frees `limit`, after a failure too. */
bool block_measure(Prober *prober, Pair pair, bool candidate, Block *block, Error *error);

typedef struct {
    double errors[MAX_FIELDS]; /* of the block's run, with every margin */
    double doubts[MAX_FIELDS]; /* of its limit */
} Verdict;

/* The model assumes second order. How far the limit has moved since a coarser block shows how much
 * it misses, whatever the true order. */
bool block_judge(const Block *block, const Block *coarser, Verdict *verdict, Error *error);

#endif
