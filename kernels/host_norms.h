/* The norms of values in the host's memory. */
#ifndef TRAPEZE_KERNELS_HOST_NORMS_H
#define TRAPEZE_KERNELS_HOST_NORMS_H

#include <stdint.h>

#include "kernels/physics/norms.h"

/* Of φ and of φ − reference, which may be NULL. The order of the sums depends on the count alone.
 */
Norms norms_of_values(const double *phi, const double *reference, int64_t count);

#endif
