/* The sources of MODELS in names.h. Each gives, for its coefficients in the order of its keys:
 *   NAME_rate     Q and Q′ at φ;
 *   NAME_quick    the root, on the usual path; it may leave lanes unfound;
 *   NAME_careful  the root wherever there is one. */
#ifndef TRAPEZE_PHYSICS_MODELS_H
#define TRAPEZE_PHYSICS_MODELS_H

#include "kernels/physics/models/affine.h"
#include "kernels/physics/models/allen_cahn.h"
#include "kernels/physics/models/decay.h"
#include "kernels/physics/models/gompertz.h"
#include "kernels/physics/models/linear.h"
#include "kernels/physics/models/logistic.h"
#include "kernels/physics/models/quadratic.h"
#include "kernels/physics/names.h"

/* With a constant `model`, each of these folds to one call. */
#define DISPATCH(Result, function, ROW)                                                            \
    PHYSICS Result model_##function(Model model, Lanes argument, const Lanes *coefficients) {      \
        MODELS(ROW)                                                                                \
        return affine_##function(not_a_number(), coefficients);                                    \
    }
#define CALL(id, function)                                                                         \
    if (model == id)                                                                               \
        return function(argument, coefficients);
#define RATE_ROW(id, name, ...) CALL(MODEL_##id, name##_rate)
#define QUICK_ROW(id, name, ...) CALL(MODEL_##id, name##_quick)
#define CAREFUL_ROW(id, name, ...) CALL(MODEL_##id, name##_careful)

DISPATCH(Rate, rate, RATE_ROW)
DISPATCH(Root, quick, QUICK_ROW)
DISPATCH(Root, careful, CAREFUL_ROW)

#undef DISPATCH
#undef CALL
#undef RATE_ROW
#undef QUICK_ROW
#undef CAREFUL_ROW

PHYSICS Root model_root(Model model, Lanes sum, const Lanes *coefficients) {
    Root root = model_quick(model, sum, coefficients);
    if (all_lanes(root.found))
        return root;
    return root_or_else(root, model_careful(model, sum, coefficients));
}

#endif
