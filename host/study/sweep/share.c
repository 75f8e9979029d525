#include "host/study/sweep/share.h"

#include <stdlib.h>

typedef struct {
    double weight;
    int share;
} Load;

static int heavier_first(const void *left, const void *right, void *context) {
    const PlannedRun *runs = context;
    int i = *(const int *)left, j = *(const int *)right;
    if (runs[i].weight != runs[j].weight)
        return runs[i].weight > runs[j].weight ? -1 : 1;
    return i - j;
}

static bool lighter(Load a, Load b) {
    return a.weight < b.weight || (a.weight == b.weight && a.share < b.share);
}

/* Restores a heap whose top has grown. */
static void sink(Load *heap, int count) {
    for (int at = 0, child = 1; child < count; at = child, child = 2 * at + 1) {
        if (child + 1 < count && lighter(heap[child + 1], heap[child]))
            child++;
        if (!lighter(heap[child], heap[at]))
            return;
        Load lifted = heap[child];
        heap[child] = heap[at];
        heap[at] = lifted;
    }
}

/* Longest processing time first: the heaviest share is within 4/3 of the best possible. */
bool share_out(const Plan *plan, RunList *list, int share_count, int *shares, Error *error) {
    int used = share_count < list->count ? share_count : list->count;
    Load *heap = calloc((size_t)used + 1, sizeof *heap);
    if (!heap)
        return OUT_OF_MEMORY(error);
    for (int share = 0; share < used; share++)
        heap[share].share = share;
    qsort_r(list->runs, (size_t)list->count, sizeof *list->runs, heavier_first, plan->runs);
    for (int i = 0; i < list->count; i++) {
        shares[i] = heap[0].share;
        heap[0].weight += plan->runs[list->runs[i]].weight;
        sink(heap, used);
    }
    free(heap);
    return true;
}

bool share_keep(const Plan *plan, RunList *list, int share, int share_count, Error *error) {
    int *shares = calloc((size_t)list->count + 1, sizeof *shares);
    bool ok = shares ? share_out(plan, list, share_count, shares, error) : OUT_OF_MEMORY(error);
    int kept = 0;
    for (int i = 0; ok && i < list->count; i++) {
        if (shares[i] == share)
            list->runs[kept++] = list->runs[i];
    }
    list->count = kept;
    free(shares);
    return ok;
}
