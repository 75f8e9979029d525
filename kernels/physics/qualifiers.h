/* What lets one function be compiled by the C compiler, by nvcc and by NVRTC. */
#ifndef TRAPEZE_PHYSICS_QUALIFIERS_H
#define TRAPEZE_PHYSICS_QUALIFIERS_H

#if defined(__CUDACC_RTC__)
#define PHYSICS static __device__ __forceinline__
#define UNROLLED _Pragma("unroll")
#elif defined(__CUDACC__)
#define PHYSICS static __host__ __device__ __forceinline__
#ifdef __CUDA_ARCH__
#define UNROLLED _Pragma("unroll")
#else
#define UNROLLED
#endif
#elif defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define PHYSICS static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 27")
#else
#define PHYSICS static inline
#define UNROLLED
#endif

/* The number of fields is a constant in a generated CUDA kernel, but not always on the CPU. */
#if defined(__CUDA_ARCH__) || defined(__CUDACC_RTC__)
#define OVER_FIELDS UNROLLED
#else
#define OVER_FIELDS
#endif

#ifndef __cplusplus
#include <stdbool.h>
#endif

#endif
