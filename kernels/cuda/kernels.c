#include "kernels/cuda/kernels.h"

#include <pthread.h>

#include "kernels/cuda/cache.h"
#include "kernels/cuda/device.h"
#include "kernels/cuda/source.h"
#include "kernels/cuda/words.h"

/* The runtime loads modules itself only from CUDA 12.8 on. The driver's functions are fetched
 * through it, so that nothing links to libcuda. */
#define FUNCTIONS(X)                                                                               \
    X(cuModuleLoadData)                                                                            \
    X(cuModuleUnload) X(cuModuleGetFunction) X(cuLaunchKernel) X(cuGetErrorString)

#define MEMBER(name) __typeof__(name) *(name);
static struct { FUNCTIONS(MEMBER) } driver;

static bool find_entry(const char *name, void **function, Error *error) {
    enum cudaDriverEntryPointQueryResult result = cudaDriverEntryPointSymbolNotFound;
#if CUDART_VERSION >= 12050
    bool ok =
        CHECK(cudaGetDriverEntryPointByVersion(name, function, 12000, cudaEnableDefault, &result));
#else
    bool ok = CHECK(cudaGetDriverEntryPoint(name, function, cudaEnableDefault, &result));
#endif
    return ok && (result == cudaDriverEntryPointSuccess ||
                  FAIL(error, "the NVIDIA driver lacks %s; update it", name));
}

static bool find_driver(Error *error) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static bool found;
    pthread_mutex_lock(&mutex);
#define RESOLVE(name) find_entry(#name, (void **)&driver.name, error) &&
    bool ok = found = found || (FUNCTIONS(RESOLVE) true);
    pthread_mutex_unlock(&mutex);
    return ok;
}

static bool check_driver(CUresult status, const char *call, Error *error) {
    const char *reason = NULL;
    if (status == CUDA_SUCCESS)
        return true;
    if (driver.cuGetErrorString(status, &reason) != CUDA_SUCCESS)
        reason = "unknown error";
    return FAIL(error, "CUDA: %s failed: %s", call, reason);
}

#define CHECK_DRIVER(name, ...) check_driver(driver.name(__VA_ARGS__), #name, error)

/* cudaSetDevice has made the device's primary context current, so the module is loaded into it. */
static bool load_image(const Text *image, Kernels *kernels, Error *error) {
    CUmodule module = NULL;
    if (!find_driver(error) || !CHECK_DRIVER(cuModuleLoadData, &module, image->data))
        return false;
    kernels->module = module;
    return CHECK_DRIVER(cuModuleGetFunction, &kernels->specialised[KERNEL_STEP], module, "step") &&
           CHECK_DRIVER(cuModuleGetFunction, &kernels->specialised[KERNEL_CAPTURE], module,
                        "capture");
}

static bool specialise(const Problem *problem, int device, Kernels *kernels, Error *error) {
    Text source = {0}, image = {0};
    int architecture = 0;
    bool ok = cuda_architecture(device, &architecture, error) &&
              cuda_print_source(problem, &source, error) &&
              cuda_cached_image(source.data, architecture, &image, error) &&
              load_image(&image, kernels, error);
    text_free(&source);
    text_free(&image);
    return ok;
}

bool cuda_load_kernels(const Problem *problem, int device, Kernels *kernels, Error *error) {
    Model model;
    if (!cuda_is_built_ahead(problem, &model))
        return specialise(problem, device, kernels, error);
    for (KernelRole role = 0; role < KERNEL_COUNT; role++)
        kernels->ahead[role] = cuda_ahead(problem->precision)->kernel(model, role);
    return true;
}

void cuda_unload_kernels(Kernels *kernels) {
    if (kernels->module)
        (void)driver.cuModuleUnload(kernels->module);
    *kernels = (Kernels){0};
}

bool cuda_launch_kernel(const Kernels *kernels, KernelRole role, const Launch *launch,
                        NodeArguments *arguments, Error *error) {
    if (!kernels->module)
        return CHECK(cuda_launch_nodes(kernels->ahead[role], launch, arguments));
    const unsigned *grid = launch->grid, *block = launch->block;
    void *list[] = {arguments};
    return CHECK_DRIVER(cuLaunchKernel, kernels->specialised[role], grid[0], grid[1], grid[2],
                        block[0], block[1], block[2], 0, launch->stream, list, NULL);
}
