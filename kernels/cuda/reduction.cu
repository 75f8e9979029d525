/* Norms per layer, with Thrust. The order of the additions depends on a layer's size alone, so the
 * bits are the same for any slabs; reduce_by_key promises no order. */
#include <cuda_runtime.h>
#include <thrust/tabulate.h>

#include <exception>

#include "kernels/cuda/launch.h"
#include "kernels/cuda/policy.cuh"

namespace {

/* Neighbouring threads take neighbouring nodes, so their loads coalesce. */
struct SumLane {
    Reduction r;

    __host__ __device__ Norms operator()(int64_t number) const {
        int64_t lanes = int64_t(1) << r.lane_bits, first = (number >> r.lane_bits) * r.layer_nodes;
        Norms norms = norms_empty();
        for (int64_t node = first + (number & (lanes - 1)); node < first + r.layer_nodes;
             node += lanes)
            norms = norms_merge(norms,
                                norms_of(r.phi[node], (r.reference ? r.reference : r.phi)[node]));
        return norms;
    }
};

struct MergeLanes {
    Reduction r;

    __host__ __device__ Norms operator()(int64_t layer) const {
        Norms norms = norms_empty();
        for (int64_t lane = layer << r.lane_bits; lane < (layer + 1) << r.lane_bits; lane++)
            norms = norms_merge(norms, r.lanes[lane]);
        return norms;
    }
};

} // namespace

bool cuda_launch_reduction(const Reduction *reduction, cudaStream_t stream, Error *error) {
    const Reduction &r = *reduction;
    try {
        thrust::tabulate(on_stream(stream), r.lanes, r.lanes + (r.layers << r.lane_bits),
                         SumLane{r});
        thrust::tabulate(on_stream(stream), r.norms, r.norms + r.layers, MergeLanes{r});
        return true;
    } catch (const std::exception &failure) {
        return FAIL(error, "CUDA: a reduction failed: %s", failure.what());
    }
}
