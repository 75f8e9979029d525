/* Values on a rectilinear grid, and their interpolation: input fields, results being compared, and
 * a velocity that the caller sets. */
#ifndef TRAPEZE_IO_GRID_H
#define TRAPEZE_IO_GRID_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t count;       /* 1 where the values do not vary along the axis */
    double *coordinates; /* ascending; need not be evenly spaced */
    double period;       /* or 0 */
} GridAxis;

typedef struct {
    GridAxis axes[3];
    double *values; /* x runs fastest */
} Grid;

/* With coordinates and values zeroed; NULL where there is no memory. */
Grid *grid_create(const int64_t counts[3]);
void grid_free(Grid *grid);

/* Fills `values`, x fastest, at every combination of the given coordinates. A point on a node of
 * the grid gets that node's value exactly; elsewhere the interpolation is of fourth order or
 * better. False where there is no memory. Safe from several threads. */
bool grid_sample(const Grid *grid, const double *const coordinates[3], const int64_t counts[3],
                 double *values);

#endif
