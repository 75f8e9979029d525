/* The headers that generated kernels include, embedded by the build so that NVRTC needs no file. */
#ifndef TRAPEZE_CUDA_HEADERS_H
#define TRAPEZE_CUDA_HEADERS_H

#ifdef __cplusplus
extern "C" {
#endif

extern const int cuda_header_count;
extern const char *const cuda_header_names[];
extern const char *const cuda_header_texts[];

#ifdef __cplusplus
}
#endif
#endif
