#include "host/base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* One malloc per allocation, so that the sanitizers see each one's bounds. */
struct ArenaBlock {
    struct ArenaBlock *older;
    max_align_t data[];
};

void *arena_allocate(Arena *arena, size_t count, size_t size) {
    if (size > 0 && count > (SIZE_MAX - sizeof(struct ArenaBlock)) / size)
        return NULL;
    struct ArenaBlock *block = calloc(1, sizeof *block + count * size);
    if (!block)
        return NULL;
    block->older = arena->newest;
    arena->newest = block;
    return block->data;
}

char *arena_copy(Arena *arena, const char *string) {
    size_t size = strlen(string) + 1;
    char *copy = arena_allocate(arena, size, 1);
    return copy ? memcpy(copy, string, size) : NULL;
}

void arena_free(Arena *arena) {
    while (arena->newest) {
        struct ArenaBlock *older = arena->newest->older;
        free(arena->newest);
        arena->newest = older;
    }
}
