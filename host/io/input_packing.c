/* Packed and missing values, as in sections 2.5.1 and 8.1 of the CF conventions. */
#include <math.h>
#include <strings.h>

#include "host/io/input_source.h"

enum { MAX_MARKERS = 16 };

typedef struct {
    nc_type type;
    double wrap; /* what a negative value lacks if the type is really unsigned, or 0 */
    int marker_count;
    double markers[2 * MAX_MARKERS]; /* that stand for a missing value */
    double valid[2];
    double scale, offset;
} Packing;

/* An attribute may be a double where the variable is a float, as missing_value = -999.9 often is.
 */
static double as_stored(const Packing *packing, double number) {
    if (packing->type == NC_FLOAT)
        return fabs(number) < 0x1p128 ? (float)number : number;
    return number < 0 ? number + packing->wrap : number;
}

static bool add_markers(const InputSource *source, int variable, const char *name,
                        Packing *packing) {
    size_t count = 0;
    double *markers = packing->markers + packing->marker_count;
    if (nc_inq_attlen(source->id, variable, name, &count) != NC_NOERR || count > MAX_MARKERS ||
        !dataset_numbers(source->id, variable, name, (int)count, markers))
        return false;
    for (size_t i = 0; i < count; i++)
        markers[i] = as_stored(packing, markers[i]);
    packing->marker_count += (int)count;
    return true;
}

/* A range in another type than packed values may be meant for the unpacked ones, and is left. */
static void read_limits(const InputSource *source, int variable, const char *name, int count,
                        const Packing *packing, double *limits) {
    nc_type type = NC_NAT;
    bool packed = packing->scale != 1 || packing->offset != 0;
    if (nc_inq_atttype(source->id, variable, name, &type) != NC_NOERR ||
        (packed && type != packing->type) ||
        !dataset_numbers(source->id, variable, name, count, limits))
        return;
    for (int i = 0; i < count; i++)
        limits[i] = as_stored(packing, limits[i]);
}

static Packing read_packing(InputSource *source, int variable) {
    Packing packing = {.valid = {-HUGE_VAL, HUGE_VAL}, .scale = 1};
    nc_inq_vartype(source->id, variable, &packing.type);
    const char *is_unsigned = dataset_text(source->id, variable, "_Unsigned", &source->arena);
    if (is_unsigned && !strcasecmp(is_unsigned, "true"))
        packing.wrap = packing.type == NC_BYTE    ? 0x1p8
                       : packing.type == NC_SHORT ? 0x1p16
                       : packing.type == NC_INT   ? 0x1p32
                                                  : 0;
    bool scaled = dataset_numbers(source->id, variable, "scale_factor", 1, &packing.scale);
    dataset_numbers(source->id, variable, "add_offset", 1, &packing.offset);
    /* What was never written holds the default fill; but packing uses the whole of a type. */
    if (!add_markers(source, variable, "_FillValue", &packing) && !scaled)
        packing.markers[packing.marker_count++] = packing.type == NC_SHORT ? NC_FILL_SHORT
                                                  : packing.type == NC_INT ? NC_FILL_INT
                                                                           : NC_FILL_DOUBLE;
    add_markers(source, variable, "missing_value", &packing);
    read_limits(source, variable, "valid_range", 2, &packing, packing.valid);
    read_limits(source, variable, "valid_min", 1, &packing, &packing.valid[0]);
    read_limits(source, variable, "valid_max", 1, &packing, &packing.valid[1]);
    return packing;
}

void input_unpack(InputSource *source, int variable, double *values, size_t count) {
    Packing packing = read_packing(source, variable);
    for (size_t i = 0; i < count; i++) {
        double stored = values[i] < 0 ? values[i] + packing.wrap : values[i];
        bool missing = stored < packing.valid[0] || stored > packing.valid[1];
        for (int k = 0; k < packing.marker_count; k++)
            missing |= stored == packing.markers[k];
        double value = stored * packing.scale + packing.offset;
        values[i] = missing || !isfinite(value) ? NAN : value;
    }
}
