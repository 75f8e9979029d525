#include "host/io/classic.h"

#include <endian.h>
#include <netcdf.h>
#include <string.h>

enum { MAGIC_BYTES = 4, TAG_BYTES = 4 };

typedef struct {
    const File *file;
    int64_t size, position;
    int count_bytes, offset_bytes;
    int64_t record_dimension;
    bool damaged;
    unsigned char window[4096];
    int64_t window_end; /* the window holds the bytes before this, back to `window_begin` */
    int64_t window_begin;
} Walk;

static void move_window(Walk *walk) {
    Error ignored;
    int64_t left = walk->size - walk->position;
    int64_t count = left < (int64_t)sizeof walk->window ? left : (int64_t)sizeof walk->window;
    walk->window_begin = walk->position;
    walk->window_end = walk->position + count;
    walk->damaged |= !file_read(walk->file, walk->position, walk->window, (size_t)count, &ignored);
}

/* 0 once the header is known to be damaged, which ends every loop. */
static int64_t next_integer(Walk *walk, int bytes) {
    walk->damaged |= walk->position + bytes > walk->size;
    if (!walk->damaged && walk->position + bytes > walk->window_end)
        move_window(walk);
    uint64_t value = 0;
    for (int i = 0; i < bytes && !walk->damaged; i++)
        value = value << 8 | walk->window[walk->position++ - walk->window_begin];
    walk->damaged |= value >> 56 != 0;
    return walk->damaged ? 0 : (int64_t)value;
}

static int64_t next_count(Walk *walk) {
    return next_integer(walk, walk->count_bytes);
}

static int64_t next_list(Walk *walk) {
    next_integer(walk, TAG_BYTES);
    return next_count(walk);
}

static void skip_padded(Walk *walk, int64_t bytes) {
    walk->position += (bytes + 3) / 4 * 4;
}

static void skip_name(Walk *walk) {
    int64_t length = next_count(walk);
    walk->damaged |= length == 0 || length > NC_MAX_NAME;
    skip_padded(walk, length);
}

static int next_type_size(Walk *walk) {
    static const int sizes[NC_UINT64 + 1] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    int64_t type = next_integer(walk, TAG_BYTES);
    walk->damaged |= type < NC_BYTE || type > NC_UINT64;
    return walk->damaged ? 0 : sizes[type];
}

static void skip_attributes(Walk *walk) {
    for (int64_t left = next_list(walk); left > 0 && !walk->damaged; left--) {
        skip_name(walk);
        int size = next_type_size(walk);
        skip_padded(walk, size * next_count(walk));
    }
}

static void walk_dimensions(Walk *walk) {
    int64_t count = next_list(walk);
    for (int64_t dimension = 0; dimension < count && !walk->damaged; dimension++) {
        skip_name(walk);
        if (next_count(walk) == NC_UNLIMITED)
            walk->record_dimension = dimension;
    }
}

static void walk_variable(Walk *walk, Records *records) {
    skip_name(walk);
    bool in_records = false;
    for (int64_t left = next_count(walk); left > 0 && !walk->damaged; left--)
        in_records |= next_count(walk) == walk->record_dimension;
    skip_attributes(walk);
    next_type_size(walk);
    int64_t bytes = next_count(walk);
    int64_t begin = next_integer(walk, walk->offset_bytes);
    if (!in_records && begin + bytes > records->fixed_end)
        records->fixed_end = begin + bytes;
    if (in_records && records->record_bytes == 0)
        records->begin = begin;
    if (in_records)
        walk->damaged |=
            __builtin_add_overflow(records->record_bytes, bytes, &records->record_bytes);
}

/* 1, 2 or 5, or 0 for any other file. */
static int version_of(const File *file) {
    Error ignored;
    char magic[MAGIC_BYTES];
    if (!file_read(file, 0, magic, sizeof magic, &ignored) || memcmp(magic, "CDF", 3) != 0)
        return 0;
    return magic[3] == 1 || magic[3] == 2 || magic[3] == 5 ? magic[3] : 0;
}

bool classic_is_format(const File *file) {
    return version_of(file) != 0;
}

bool classic_find_records(const File *file, Records *records, Error *error) {
    int version = version_of(file);
    *records = (Records){.count_bytes = version == 5 ? 8 : 4};
    Walk walk = {.file = file,
                 .size = file_size(file),
                 .position = MAGIC_BYTES,
                 .count_bytes = records->count_bytes,
                 .record_dimension = -1,
                 .offset_bytes = version == 1 ? 4 : 8,
                 .damaged = version == 0};
    records->record_count = next_count(&walk);
    walk_dimensions(&walk);
    skip_attributes(&walk);
    for (int64_t left = next_list(&walk); left > 0 && !walk.damaged; left--)
        walk_variable(&walk, records);
    return !walk.damaged ||
           REFUSE(error, "%s is damaged: its netCDF header is broken or cut short", file->name);
}

int64_t classic_whole_records(const File *file, const Records *records) {
    int64_t bytes = file_size(file) - records->begin;
    if (records->record_bytes == 0)
        return records->record_count;
    int64_t held = bytes > 0 ? bytes / records->record_bytes : 0;
    return held < records->record_count ? held : records->record_count;
}

bool classic_commit(const File *file, Records *records, int64_t count, Error *error) {
    uint64_t stored = htobe64((uint64_t)count);
    size_t size = (size_t)records->count_bytes;
    if (!file_write(file, MAGIC_BYTES, (const char *)&stored + sizeof stored - size, size, error))
        return false;
    records->record_count = count;
    return true;
}

void classic_reorder(void *to, const void *from, size_t count, size_t size) {
    for (size_t at = 0; size == sizeof(uint64_t) && at < count * size; at += size) {
        uint64_t bits;
        memcpy(&bits, (const char *)from + at, sizeof bits);
        bits = htobe64(bits);
        memcpy((char *)to + at, &bits, sizeof bits);
    }
    for (size_t at = 0; size == sizeof(uint32_t) && at < count * size; at += size) {
        uint32_t bits;
        memcpy(&bits, (const char *)from + at, sizeof bits);
        bits = htobe32(bits);
        memcpy((char *)to + at, &bits, sizeof bits);
    }
}
