/* Q = −λφ */
#ifndef TRAPEZE_PHYSICS_MODELS_DECAY_H
#define TRAPEZE_PHYSICS_MODELS_DECAY_H

#include "kernels/physics/models/affine.h"

PHYSICS Rate decay_rate(Lanes phi, const Lanes *coefficients) {
    Rate rate = {-coefficients[0] * phi, -coefficients[0]};
    return rate;
}

PHYSICS Root decay_quick(Lanes sum, const Lanes *coefficients) {
    return affine_root(sum, splat(0), decay_rate(sum, coefficients));
}

#define decay_careful decay_quick

#endif
