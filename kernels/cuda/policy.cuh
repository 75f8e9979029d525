/* Where Thrust runs. The emulated runtime puts a header of its own in this one's place. */
#ifndef TRAPEZE_CUDA_POLICY_CUH
#define TRAPEZE_CUDA_POLICY_CUH

#include <thrust/system/cuda/execution_policy.h>

inline auto on_stream(cudaStream_t stream) {
    return thrust::cuda::par_nosync.on(stream);
}

#endif
