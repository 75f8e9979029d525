/* The rate of a plain copy on the device: the best of the runtime's copy and a kernel. */
#include <math.h>

#include "kernels/cuda/device.h"
#include "kernels/cuda/launch.h"

enum { TRIALS = 8, COPY_UNIT = 16 };

typedef struct {
    Owner owner;
    cudaStream_t stream;
    cudaEvent_t start, end;
    void *from, *to;
    size_t bytes;
} Copier;

static bool open_copier(Copier *c, Error *error) {
    return cuda_require_memory(2.0 * (double)c->bytes, error) &&
           cuda_own_stream(&c->owner, &c->stream, false, error) &&
           cuda_own_event(&c->owner, &c->start, cudaEventDefault, error) &&
           cuda_own_event(&c->owner, &c->end, cudaEventDefault, error) &&
           cuda_own_device(&c->owner, &c->from, c->bytes, error) &&
           cuda_own_device(&c->owner, &c->to, c->bytes, error) &&
           CHECK(cudaMemsetAsync(c->from, 1, c->bytes, c->stream));
}

static bool start_copy(const Copier *c, bool by_kernel, Error *error) {
    if (by_kernel)
        return CHECK(cuda_launch_copy(c->to, c->from, c->bytes, c->stream));
    return CHECK(cudaMemcpyAsync(c->to, c->from, c->bytes, cudaMemcpyDeviceToDevice, c->stream));
}

static bool time_copy(const Copier *c, bool by_kernel, float *milliseconds, Error *error) {
    return CHECK(cudaEventRecord(c->start, c->stream)) && start_copy(c, by_kernel, error) &&
           CHECK(cudaEventRecord(c->end, c->stream)) && CHECK(cudaEventSynchronize(c->end)) &&
           CHECK(cudaEventElapsedTime(milliseconds, c->start, c->end));
}

bool cuda_copy_bandwidth(const BackendOptions *options, size_t bytes, double *rate, Error *error) {
    Copier copier = {.bytes = bytes > COPY_UNIT ? bytes / COPY_UNIT * COPY_UNIT : COPY_UNIT};
    int device = 0;
    bool ok = cuda_select(options->device, &device, error) && open_copier(&copier, error);
    *rate = 0;
    for (int trial = 0; ok && trial < TRIALS; trial++) {
        float milliseconds = 0;
        ok = time_copy(&copier, trial % 2, &milliseconds, error);
        if (ok && milliseconds > 0)
            *rate = fmax(*rate, 2e3 * (double)copier.bytes / milliseconds);
    }
    cuda_settle(&copier.owner);
    cuda_release(&copier.owner);
    return ok;
}
