/* How every layer reports a failure: it fills an Error and returns false. */
#ifndef TRAPEZE_BASE_ERROR_H
#define TRAPEZE_BASE_ERROR_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The values are the program's exit statuses. */
typedef enum { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_BAD_INPUT = 2 } Status;

enum { ERROR_MESSAGE_SIZE = 2048 };

typedef struct {
    Status status;
    char message[ERROR_MESSAGE_SIZE];
} Error;

/* Where a value was written. Lines and columns count from 1; line 0 means the whole file. */
typedef struct {
    const char *file; /* or the override, such as "--set L=0" */
    int line, column;
} Place;

/* Numbers are printed with a decimal point in every locale. A NULL place adds no prefix. */
void error_set(Error *error, Status status, const Place *place, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Adds to the end of the message, as a caller that knows the remedy does. */
void error_append(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Macros, so that compilers and analysers see that `return FAIL(...)` returns false. */
#define FAIL(error, ...) (error_set(error, STATUS_FAILED, NULL, __VA_ARGS__), false)
#define REFUSE(error, ...) (error_set(error, STATUS_BAD_INPUT, NULL, __VA_ARGS__), false)
#define REFUSE_AT(error, place, ...) (error_set(error, STATUS_BAD_INPUT, place, __VA_ARGS__), false)
#define OUT_OF_MEMORY(error) FAIL(error, "out of memory")

#ifdef __cplusplus
}
#endif
#endif
