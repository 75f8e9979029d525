/* A problem's maps over some of its layers, in its precision. */
#ifndef TRAPEZE_CPU_MAPS_H
#define TRAPEZE_CPU_MAPS_H

#include "kernels/backend.h"

/* Point p is values[Σ (p[a] − first[a])·stride[a]]; the stride is 0 where the map is uniform. */
typedef struct {
    void *values;
    int64_t first[3], stride[3];
} MapView;

/* The window may reach beyond a periodic axis's ends. Returns NULL where there is no memory.
 * Without `faces`, only the interior's maps are held. */
MapView *maps_create(const Problem *problem, Layers window, bool faces);
bool maps_fill(MapView *views, const Problem *problem, Layers window, int threads);
void maps_free(MapView *views, const Problem *problem);

double maps_bytes(const Problem *problem, Layers window);

static inline int64_t wrapped(int64_t index, int64_t period) {
    return (index % period + period) % period;
}

#endif
