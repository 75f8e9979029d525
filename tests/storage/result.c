#include <netcdf.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/io/classic.h"
#include "host/io/result_format.h"
#include "host/io/result_writer.h"
#include "tests/support/support.h"

TestSuite(result, .init = scratch_enter, .fini = scratch_leave);

/* A snapshot is larger than the writer's buffer. */
enum { NX = 301, NY = 127, NODES = NX * NY };

static double values[NODES];

static ResultInfo info_of(int64_t nx, int64_t ny) {
    for (int i = 0; i < NODES; i++)
        values[i] = i;
    return (ResultInfo){.fingerprint = "print",
                        .time_units = "h",
                        .axes = 2,
                        .nodes = {nx, ny, 1},
                        .size = {(double)nx, (double)ny},
                        .periodic = {true, false},
                        .coordinates = {values, values},
                        .variable_count = 1,
                        .variables = {{"phi", "K", false}}};
}

static void write_values(ResultWriter *writer, int record) {
    result_begin(writer, record, 0.5 * record, (double[][SERIES_COUNT]){{record, -1, 1}});
    cr_assert(result_append(writer, values, NODES, 1 + record, &(Error){0}));
}

static ResultWriter *two_snapshots(void) {
    Error error;
    ResultWriter *writer = NULL;
    ResultInfo info = info_of(NX, NY);
    cr_assert(result_create("r.nc", false, &info, &writer, &error), "%s", error.message);
    for (int record = 0; record < 2; record++) {
        write_values(writer, record);
        cr_assert_eq(file_exists("r.nc"), record > 0);
        cr_assert(result_commit(writer, &error));
    }
    return writer;
}

static ResultReader *opened(void) {
    Error error;
    ResultReader *reader = NULL;
    cr_assert(result_open("r.nc", &reader, &error), "%s", error.message);
    return reader;
}

Test(result, shows_committed_snapshots_only_while_it_is_written) {
    ResultWriter *writer = two_snapshots();
    write_values(writer, 2);
    ResultReader *reader = opened();
    const ResultInfo *info = result_info(reader);
    cr_assert(info->record_count == 2 && info->times[1] == 0.5);
    cr_assert(info->periodic[0] && !info->periodic[1] && !info->title && !info->length_units);
    cr_assert_str_eq(info->time_units, "h");
    double part[2], series[2];
    cr_assert(result_read(reader, 0, 1, (int64_t[]){3, NY - 1, 0}, (int64_t[]){2, 1, 1},
                          (int64_t[]){4, 1, 1}, part, &(Error){0}));
    cr_assert(part[0] == (NODES - NX + 3) / 2.0 && part[1] == part[0] + 2);
    cr_assert(result_read_series(reader, 0, SERIES_INTEGRAL, series, &(Error){0}));
    cr_assert(series[0] == 0 && series[1] == 1);
    result_close(reader);
    result_writer_free(writer);
}

Test(result, that_was_cut_short_loses_its_last_snapshot_and_gains_no_zeros) {
    result_writer_free(two_snapshots());
    size_t size = 0;
    read_file("r.nc", &size);
    cr_assert_eq(truncate("r.nc", (off_t)size - 1), 0);
    ResultReader *reader = opened();
    cr_assert_eq(result_info(reader)->record_count, 1);
    result_close(reader);
}

Test(result, of_a_newer_format_is_refused) {
    result_writer_free(two_snapshots());
    int id = 0, newer = RESULT_FORMAT + 1;
    nc_open("r.nc", NC_WRITE, &id);
    nc_put_att_int(id, NC_GLOBAL, "trapeze_format", NC_INT, 1, &newer);
    nc_close(id);
    Error error;
    ResultReader *reader = NULL;
    cr_assert_not(result_open("r.nc", &reader, &error));
    assert_contains(error.message, "use a newer one");
}

/* The file is sparse: only the last value of its second record is written. */
static void expect_last_value_found(int64_t side, int format) {
    Error error;
    File file;
    Records records;
    ResultInfo info = info_of(side, side);
    cr_assert(file_draft("r.nc", true, &file, &error) &&
                  result_write_header(&info, &file, &error) &&
                  classic_find_records(&file, &records, &error),
              "%s", error.message);
    double value = 42;
    classic_reorder(&value, &value, 1, sizeof value);
    cr_assert(file_write(&file, records.begin + 2 * records.record_bytes - 8, &value, 8, &error) &&
              classic_commit(&file, &records, 2, &error) && file_publish(&file, false, &error));
    file_close(&file);
    cr_assert_eq(records.count_bytes, format == 5 ? 8 : 4);
    ResultReader *reader = opened();
    cr_assert(result_read(reader, 0, 1, (int64_t[]){side - 1, side - 1, 0}, (int64_t[]){1, 1, 1},
                          (int64_t[]){1, 1, 1}, &value, &error));
    cr_assert_eq(value, 42);
    result_close(reader);
}

Test(result, changes_to_cdf5_where_a_field_reaches_4_gib) {
    expect_last_value_found(23170, 2);
    expect_last_value_found(23171, 5);
}
