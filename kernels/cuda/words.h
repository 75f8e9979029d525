/* The numbers and addresses that a kernel is given. None is in its source, so a case that differs
 * from another only in its numbers or its size runs the same compiled kernel. */
#ifndef TRAPEZE_CUDA_WORDS_H
#define TRAPEZE_CUDA_WORDS_H

#include "kernels/cuda/arguments.h"
#include "kernels/problem.h"

/* The first word of each group. */
typedef struct {
    int relaxation[MAX_FIELDS]; /* or NOT_UNIFORM */
    int constants, anchors, maps;
    int count;
} WordPlan;

/* Whether a kernel built ahead serves; if so, its model, or MODEL_COUNT for no source. */
bool cuda_is_built_ahead(const Problem *problem, Model *model);

WordPlan cuda_plan_words(const Problem *problem);

/* Fills all words but the maps' addresses. */
void cuda_write_words(const Problem *problem, Word *words);

#endif
