/* The functions of kernels/physics that generated kernels call; see prelude.h. */
#define BUILDING_PHYSICS
#include "tests/emulator/prelude.h"

#include "kernels/cuda/step.cuh"
