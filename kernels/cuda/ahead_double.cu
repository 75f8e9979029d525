#include "kernels/cuda/ahead.cuh"
