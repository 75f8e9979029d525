/* Found ahead of the back end's header of this name: Thrust runs on its sequential C++ system. */
#ifndef TRAPEZE_TESTS_EMULATOR_POLICY_CUH
#define TRAPEZE_TESTS_EMULATOR_POLICY_CUH

#include <thrust/system/cpp/execution_policy.h>
#include <thrust/system_error.h>

#include "tests/emulator/runtime.h"

/* A temporary of this type lasts as long as the algorithm that it is passed to. */
struct StreamPolicy : thrust::cpp::execution_policy<StreamPolicy> {
    std::shared_ptr<emulator::InlineWork> work;
};

inline StreamPolicy on_stream(cudaStream_t stream) {
    StreamPolicy policy;
    policy.work = std::make_shared<emulator::InlineWork>(stream);
    if (policy.work->status != cudaSuccess)
        throw thrust::system_error(policy.work->status, thrust::generic_category());
    return policy;
}

#endif
