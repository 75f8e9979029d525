/* The driver's modules. NVRTC has really compiled the image that is loaded here; what runs is its
 * source, compiled again by the host compiler. */
#include <cuda.h>
#include <dlfcn.h>
#include <elf.h>

#include <cstring>
#include <list>
#include <map>
#include <string>

#include "kernels/cuda/arguments.h"
#include "kernels/cuda/cache.h"
#include "tests/emulator/host_compiler.h"
#include "tests/emulator/runtime.h"

#include <cuda_runtime.h>

using namespace emulator;

struct CUfunc_st {
    KernelCall call;
    int device;
};

struct CUmod_st {
    void *library;
    int device;
    std::list<CUfunc_st> functions;
};

namespace {

thread_local std::string last_source;

template <class Body> CUresult driver_call(Body body) {
    return static_cast<CUresult>(call(body)); /* the two APIs number their errors alike */
}

CUresult load_module(CUmodule *module, const void *image) {
    if (std::memcmp(image, ELFMAG, SELFMAG) != 0)
        return CUDA_ERROR_INVALID_IMAGE;
    std::string path = compile_for_host(last_source);
    return driver_call([&] {
        void *library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
        if (!library)
            misuse(dlerror());
        *module = new CUmod_st{library, current_device, {}};
        counts.alive++;
        return cudaSuccess;
    });
}

CUresult unload_module(CUmodule module) {
    return static_cast<CUresult>(release([&] {
        dlclose(module->library);
        delete module;
    }));
}

CUresult find_function(CUfunction *function, CUmodule module, const char *name) {
    return driver_call([&] {
        auto kernel = reinterpret_cast<void (*)(NodeArguments)>(dlsym(module->library, name));
        auto thread = static_cast<Thread *>(dlsym(module->library, "emulated_thread"));
        if (!kernel)
            return cudaErrorSymbolNotFound;
        module->functions.push_back({kernel_call(kernel, thread), module->device});
        *function = &module->functions.back();
        return cudaSuccess;
    });
}

CUresult launch_function(CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                         unsigned block_x, unsigned block_y, unsigned block_z, unsigned,
                         CUstream stream, void **arguments, void **) {
    if (function->device != current_device)
        return CUDA_ERROR_INVALID_HANDLE;
    return static_cast<CUresult>(emulator_launch(function->call, {grid_x, grid_y, grid_z},
                                                 {block_x, block_y, block_z}, arguments[0],
                                                 stream));
}

CUresult describe_error(CUresult status, const char **text) {
    *text = cudaGetErrorString(static_cast<cudaError_t>(status));
    return CUDA_SUCCESS;
}

/* The type is that of the real function, so a wrong signature here does not compile. */
template <class Function> void *entry(Function *function) {
    return reinterpret_cast<void *>(function);
}

cudaError_t find_entry(const char *name, void **function, cudaDriverEntryPointQueryResult *result) {
    static const std::map<std::string, void *> entries = {
        {"cuModuleLoadData", entry<decltype(cuModuleLoadData)>(load_module)},
        {"cuModuleUnload", entry<decltype(cuModuleUnload)>(unload_module)},
        {"cuModuleGetFunction", entry<decltype(cuModuleGetFunction)>(find_function)},
        {"cuLaunchKernel", entry<decltype(cuLaunchKernel)>(launch_function)},
        {"cuGetErrorString", entry<decltype(cuGetErrorString)>(describe_error)}};
    return call([&] {
        *function = entries.count(name) ? entries.at(name) : nullptr;
        *result = *function ? cudaDriverEntryPointSuccess : cudaDriverEntryPointSymbolNotFound;
        return cudaSuccess;
    });
}

} // namespace

#if CUDART_VERSION >= 12050
cudaError_t cudaGetDriverEntryPointByVersion(const char *name, void **function, unsigned,
                                             unsigned long long,
                                             cudaDriverEntryPointQueryResult *result) {
    return find_entry(name, function, result);
}
#else
cudaError_t cudaGetDriverEntryPoint(const char *name, void **function, unsigned long long,
                                    cudaDriverEntryPointQueryResult *result) {
    return find_entry(name, function, result);
}
#endif

/* The linker's --wrap puts this around the back end's function, to learn an image's source. */
extern "C" decltype(cuda_cached_image) __real_cuda_cached_image, __wrap_cuda_cached_image;

bool __wrap_cuda_cached_image(const char *source, int architecture, Text *image, Error *error) {
    last_source = source;
    return __real_cuda_cached_image(source, architecture, image, error);
}
