#define TRAPEZE_SINGLE
#include "kernels/cuda/ahead.cuh"
