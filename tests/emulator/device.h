/* What device code takes for granted, for the host compiler. There is no barrier and no shared
 * memory: the kernels use neither, and one that did would not compile. */
#ifndef TRAPEZE_TESTS_EMULATOR_DEVICE_H
#define TRAPEZE_TESTS_EMULATOR_DEVICE_H

struct Index {
    unsigned x, y, z;
};

struct Thread {
    Index thread, block, block_size, grid_size;
};

extern "C" Thread emulated_thread;

#define threadIdx (emulated_thread.thread)
#define blockIdx (emulated_thread.block)
#define blockDim (emulated_thread.block_size)
#define gridDim (emulated_thread.grid_size)

#undef __launch_bounds__
#define __launch_bounds__(...)
#undef __grid_constant__
#define __grid_constant__

template <class T> static inline T __ldg(const T *address) {
    return *address;
}

template <class T> static inline T atomicMin(T *address, T value) {
    T old = *address;
    *address = value < old ? value : old;
    return old;
}

#endif
