/* The CUDA back end of a build that has none. */
#include "kernels/backend.h"

static bool probe(int device, Device *found, Error *error) {
    (void)device;
    (void)found;
    return FAIL(error, "this build has no CUDA; install the CUDA toolkit and build again");
}

const Backend *backend_cuda(void) {
    static const Backend backend = {.name = "cuda", .probe = probe};
    return &backend;
}
