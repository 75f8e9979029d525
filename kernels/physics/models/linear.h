/* Q = −λ(φ − target) */
#ifndef TRAPEZE_PHYSICS_MODELS_LINEAR_H
#define TRAPEZE_PHYSICS_MODELS_LINEAR_H

#include "kernels/physics/models/affine.h"

PHYSICS Rate linear_rate(Lanes phi, const Lanes *coefficients) {
    Rate rate = {coefficients[0] * (coefficients[1] - phi), -coefficients[0]};
    return rate;
}

PHYSICS Root linear_quick(Lanes sum, const Lanes *coefficients) {
    return affine_root(sum, coefficients[0] * coefficients[1], linear_rate(sum, coefficients));
}

#define linear_careful linear_quick

#endif
