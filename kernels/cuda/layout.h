/* How a slab lies in device memory, and how threads are spread over it. */
#ifndef TRAPEZE_CUDA_LAYOUT_H
#define TRAPEZE_CUDA_LAYOUT_H

#include "kernels/backend.h"
#include "kernels/cuda/launch.h"

/* Indices along an axis are 32-bit, with room for a block that overhangs. Offsets are 64-bit. */
enum { MAX_EXTENT = 0x7fffffff - BLOCK_THREADS };

/* The slab's nodes along an axis. */
int64_t cuda_slab_extent(const Problem *problem, Layers slab, int axis);

/* The numbers in one direction's array, with its padding and ghost layers. For any size. */
double cuda_array_length(const Problem *problem, const BackendOptions *options);

/* `origin` gets the offset of the first node in an array. No extent may pass MAX_EXTENT. */
Layout cuda_layout(const Problem *problem, const BackendOptions *options, int64_t *origin);

/* `count` layers from the slab's layer `first`, which may be a ghost layer. */
Range cuda_layer_range(const Layout *layout, int axes, int64_t first, int64_t count);

/* Splits a range into launches within the limits of a grid. Start from piece = {0}; each call gives
 * the next piece and its grid and block, until it returns false. */
bool cuda_next_launch(const Range *range, size_t real_size, Range *piece, Launch *launch);

#endif
