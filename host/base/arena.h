/* Many small allocations that are freed together. Start from {0}. */
#ifndef TRAPEZE_BASE_ARENA_H
#define TRAPEZE_BASE_ARENA_H

#include <stddef.h>

typedef struct {
    struct ArenaBlock *newest;
} Arena;

/* Zeroed memory, or NULL where there is none. */
void *arena_allocate(Arena *arena, size_t count, size_t size);
char *arena_copy(Arena *arena, const char *string);
void arena_free(Arena *arena);

#endif
