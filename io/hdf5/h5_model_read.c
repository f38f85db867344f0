/* A model from HDF5; each rank reads its own rows straight into place. */
#include "io/formats.h"
#include "io/hdf5/h5_reader.h"
#include "io/text/text_reader.h"
#include "io/tidy_rows.h"
#include "kernels/memory.h"
#include "src/model/capacity.h"

#include <inttypes.h>
#include <math.h>

/* So many numbers are checked while they are still in cache. */
enum { NUMBERS_AT_ONCE = 1 << 17 };

typedef struct layout {
    int64_t rows, columns, first_row, local_rows;
    int64_t entries, first_entry, local_entries; /* MATRIX_DENSE in the last for a dense matrix */
    bool chunked;
} layout;

static bool measure_csr(h5_reader *in, layout *size)
{
    int64_t shape[2] = {-1, -1};
    char format[16] = "csr";
    if (!h5_read_attribute(in, "/model/A", "shape", H5T_NATIVE_INT64, 2, shape) ||
        !h5_read_text(in, "/model/A", "format", format, sizeof format) ||
        !h5_read_text(in, "/model/A", "encoding-type", format, sizeof format))
        return false;
    if (strncmp(format, "csr", 3) != 0)
        return h5_fail(in, "/model/A is marked as %s, and must be CSR", format);
    if (shape[0] < 0 || shape[1] < 0)
        return h5_fail(in, "the group /model/A needs the attribute shape: its rows and columns");
    size->rows = shape[0];
    size->columns = shape[1];
    return h5_get_length(in, "/model/A/data", &size->entries);
}

static bool read_offset(h5_reader *in, const layout *size, int64_t row, int64_t *out)
{
    return h5_read_vector(in, "/model/A/indptr", H5T_NATIVE_INT64, size->rows + 1, row, 1, out);
}

static bool share_csr(h5_reader *in, layout *size)
{
    int64_t length = 0, begin = 0, end = 0, local_end = 0;
    if (h5_get_length(in, "/model/A/indptr", &length) && length != size->rows + 1 &&
        length == size->columns + 1)
        return h5_fail(
            in,
            "/model/A/indptr has an entry for each column: the matrix is CSC or transposed, and must be CSR");
    if (!read_offset(in, size, 0, &begin) || !read_offset(in, size, size->rows, &end) ||
        !read_offset(in, size, size->first_row, &size->first_entry) ||
        !read_offset(in, size, size->first_row + size->local_rows, &local_end))
        return false;
    if (begin != 0 || end != size->entries)
        return h5_fail(
            in, "/model/A/indptr runs from %" PRId64 " to %" PRId64 ", and must run from 0 to %" PRId64,
            begin, end, size->entries);
    if (size->first_entry < 0 || local_end < size->first_entry || local_end > end)
        return h5_fail(in, "/model/A/indptr does not rise steadily");
    size->local_entries = local_end - size->first_entry;
    return true;
}

static int64_t length_or(h5_reader *in, const char *name, int64_t otherwise)
{
    if (h5_has(in, name))
        h5_get_length(in, name, &otherwise);
    return otherwise;
}

/* Julia and MATLAB store matrices column by column. */
static bool check_orientation(h5_reader *in, const layout *size)
{
    int64_t rows = length_or(in, "/model/row_upper", length_or(in, "/model/row_lower", size->columns));
    int64_t columns = length_or(in, "/model/cost", length_or(in, "/model/col_lower", size->rows));
    bool any = h5_has(in, "/model/row_upper") || h5_has(in, "/model/row_lower") ||
               h5_has(in, "/model/cost") || h5_has(in, "/model/col_lower");
    if (any && rows == size->columns && columns == size->rows && rows != columns)
        return h5_fail(in,
                       "/model/A is %" PRId64 " x %" PRId64 ", but its vectors fit %" PRId64 " x %" PRId64
                       ": the matrix "
                       "looks transposed. From Julia or MATLAB, write the transpose of A",
                       size->rows, size->columns, rows, columns);
    return in->status == BOXLP_OK;
}

static bool measure(h5_reader *in, layout *size)
{
    if (!h5_check_version(in))
        return false;
    if (!h5_has(in, "/model"))
        return h5_fail(in,
                       h5_has(in, "/run") ? "this is a result, not a model" : "the group /model is missing");
    bool sparse = h5_is_group(in, "/model/A");
    h5_shape shape = {0};
    if (!sparse && h5_get_shape(in, "/model/A", &shape) && shape.dimensions != 2)
        return h5_fail(in, "/model/A must have two dimensions");
    *size = (layout){shape.rows, shape.columns, .local_entries = MATRIX_DENSE, .chunked = shape.chunked};
    if (sparse && !measure_csr(in, size))
        return false;
    if (size->rows > MOST_ROWS || size->columns > MOST_COLUMNS ||
        (sparse ? size->entries > MOST_ENTRIES : size->rows > MOST_ENTRIES / MAX(size->columns, 1)))
        return h5_fail(in,
                       "/model/A claims to be %" PRId64 " x %" PRId64 "; the limits are %" PRId64
                       " rows, %d columns and %" PRId64 " entries",
                       size->rows, size->columns, MOST_ROWS, MOST_COLUMNS, MOST_ENTRIES);
    const comm *group = &in->ctx->group;
    size->first_row = comm_share_start(group, size->rows, group->rank);
    size->local_rows = comm_share_start(group, size->rows, group->rank + 1) - size->first_row;
    return check_orientation(in, size) && (!sparse || share_csr(in, size));
}

/* The first that is infinite or NaN, or -1. */
static int64_t find_not_finite(const double *values, int64_t count)
{
    double zero = 0;
#pragma omp simd reduction(+ : zero) simdlen(8)
    for (int64_t k = 0; k < count; k++)
        zero += values[k] - values[k]; // NOLINT(misc-redundant-expression): NaN unless the value is finite
    for (int64_t k = 0; zero != 0 && k < count; k++)
        if (!isfinite(values[k]))
            return k;
    return -1;
}

/* Exact values that no longer match the doubles are stale: someone has edited one and not the other. */
static bool read_exact(h5_reader *in, const char *name, int64_t total, int64_t first, int64_t count,
                       const double *values, rationals *out)
{
    if (!in->exact || !h5_read_exact(in, name, total, first, count, out))
        return in->status == BOXLP_OK;
    for (int64_t k = 0; k < out->count; k++)
        if (isfinite(values[k]) &&
            !(fabs(mpq_get_d(out->at[k]) - values[k]) <= 1e-9 * fmax(1, fabs(values[k]))))
            return h5_fail(in, "%s[%" PRId64 "] differs from its value in %s_exact", name, first + k, name);
    return true;
}

static bool read_dense(h5_reader *in, const layout *size, boxlp_model *model)
{
    int64_t n = size->columns;
    /* Chunks are read in one go, so that none is unpacked twice. */
    int64_t step = size->chunked ? size->local_rows : 1 + NUMBERS_AT_ONCE / MAX(n, 1);
    for (int64_t done = 0; done < size->local_rows; done += step) {
        int64_t count = MIN(step, size->local_rows - done), row = size->first_row + done;
        double *block = model->a.value + done * n;
        if (!h5_read_rows(in, "/model/A", H5T_NATIVE_DOUBLE, size->rows, n, row, count, block))
            return false;
        int64_t bad = find_not_finite(block, count * n);
        if (bad >= 0)
            return h5_fail(in, "/model/A[%" PRId64 ", %" PRId64 "] is %s", row + bad / n, bad % n,
                           isnan(block[bad]) ? "NaN" : "infinite");
    }
    return read_exact(in, "/model/A", size->rows * n, size->first_row * n, size->local_rows * n,
                      model->a.value, &model->exact.value);
}

static bool check_csr(h5_reader *in, const layout *size, matrix *a)
{
    for (int64_t i = 0; i < a->rows; i++)
        if (a->start[i + 1] < a->start[i])
            return h5_fail(in, "/model/A/indptr falls at entry %" PRId64, size->first_row + i + 1);
    for (int64_t i = 0; i <= a->rows; i++)
        a->start[i] -= size->first_entry;
    for (int64_t k = 0; k < size->local_entries; k++)
        if (a->index[k] < 0 || a->index[k] >= a->columns)
            return h5_fail(in, "/model/A/indices[%" PRId64 "] is %d, out of the range 0 to %d",
                           size->first_entry + k, a->index[k], a->columns - 1);
    int64_t bad = find_not_finite(a->value, size->local_entries);
    return bad < 0 || h5_fail(in, "/model/A/data[%" PRId64 "] is %s", size->first_entry + bad,
                              isnan(a->value[bad]) ? "NaN" : "infinite");
}

static bool read_csr(h5_reader *in, const layout *size, boxlp_model *model)
{
    matrix *a = &model->a;
    int64_t total = size->entries, first = size->first_entry, count = size->local_entries;
    bool overflows = false;
    return h5_read_vector(in, "/model/A/indptr", H5T_NATIVE_INT64, size->rows + 1, size->first_row,
                          a->rows + 1, a->start) &&
           h5_read_vector(in, "/model/A/indices", H5T_NATIVE_INT, total, first, count, a->index) &&
           h5_read_vector(in, "/model/A/data", H5T_NATIVE_DOUBLE, total, first, count, a->value) &&
           check_csr(in, size, a) &&
           read_exact(in, "/model/A/data", total, first, count, a->value, &model->exact.value) &&
           h5_allocated(in, rows_tidy_model(model, &overflows)) &&
           (!overflows || h5_fail(in, "repeated entries of /model/A sum to infinity"));
}

/* `open_end` is the one value that need not be finite. */
static bool read_numbers(h5_reader *in, const char *name, int64_t total, int64_t first, int64_t count,
                         double open_end, double *values, rationals *exact)
{
    if (!h5_has(in, name) || !h5_read_vector(in, name, H5T_NATIVE_DOUBLE, total, first, count, values))
        return in->status == BOXLP_OK;
    for (int64_t k = 0; k < count; k++)
        if (!isfinite(values[k]) && values[k] != open_end)
            return h5_fail(in, "%s[%" PRId64 "] is %s", name, first + k,
                           isnan(values[k]) ? "NaN"
                           : values[k] > 0  ? "plus infinity"
                                            : "minus infinity");
    return read_exact(in, name, total, first, count, values, exact);
}

static bool read_vectors(h5_reader *in, boxlp_model *model)
{
    int64_t m = model->rows, first = model->first_row, local = model->a.rows, n = model->columns;
    exact_numbers *exact = &model->exact;
    if (h5_has(in, "/model/integer")) {
        model->integer = NEW(unsigned char, n);
        if (h5_allocated(in, model->integer))
            h5_read_vector(in, "/model/integer", H5T_NATIVE_UCHAR, n, 0, n, model->integer);
    }
    return read_numbers(in, "/model/row_lower", m, first, local, -INFINITY, model->row_lower,
                        &exact->row_lower) &&
           read_numbers(in, "/model/row_upper", m, first, local, INFINITY, model->row_upper,
                        &exact->row_upper) &&
           read_numbers(in, "/model/col_lower", n, 0, n, -INFINITY, model->col_lower, &exact->col_lower) &&
           read_numbers(in, "/model/col_upper", n, 0, n, INFINITY, model->col_upper, &exact->col_upper) &&
           read_numbers(in, "/model/cost", n, 0, n, 0, model->cost, &exact->cost) &&
           h5_read_names(in, "/model/row_names", m, first, local, &model->row_names) &&
           h5_read_names(in, "/model/col_names", n, 0, n, &model->col_names);
}

static bool check_generators(h5_reader *in, const boxlp_model *model)
{
    int64_t misfit = model->generators ? model_first_misfit_generator(model) : -1;
    return misfit < 0 || h5_fail(in, "the limits of row %" PRId64 " mark neither a point, a ray nor a line",
                                 model->first_row + misfit);
}

static bool read_attributes(h5_reader *in, boxlp_model *model)
{
    char text[64] = "min";
    int generators = 0;
    if (!h5_read_text(in, "/model", "sense", text, sizeof text) ||
        !h5_read_attribute(in, "/model", "offset", H5T_NATIVE_DOUBLE, 1, &model->offset) ||
        !h5_read_attribute(in, "/model", "generators", H5T_NATIVE_INT, 1, &generators))
        return false;
    word sense = word_trim((word){text, (int)strlen(text)});
    model->maximise = word_among(sense, "max maximize maximise");
    model->generators = generators != 0;
    if (!model->maximise && !word_among(sense, "min minimize minimise"))
        return h5_fail(in, "the attribute sense of /model is min or max, not '%s'", text);
    if (!isfinite(model->offset))
        return h5_fail(in, "the attribute offset of /model is NaN or infinite");
    return check_generators(in, model) &&
           read_exact(in, "/model/offset", 1, 0, 1, &model->offset, &model->exact.offset);
}

/* A misspelt name would otherwise mean infinite limits or no objective. */
static herr_t check_member(hid_t group, const char *name, const H5L_info_t *about, void *user)
{
    (void)group, (void)about;
    h5_reader *in = user;
    word member = {(char *)name, (int)strlen(name)};
    if (word_among(member, "sense offset"))
        h5_fail(in, "/model/%s must be an attribute of /model, not a dataset", name);
    else if (!strstr(name, "_exact") &&
             (!word_among(member,
                          "a row_lower row_upper col_lower col_upper cost row_names col_names integer") ||
              (member.length > 1 && strpbrk(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))))
        context_log(in->ctx, BOXLP_LOG_WARNING, "%s: /model/%s is no part of the format, and is left out",
                    in->path, name);
    return 0;
}

boxlp_status h5_read_model(boxlp_context *ctx, const char *path, bool exact, boxlp_model **out)
{
    h5_reader in;
    layout size = {0};
    *out = NULL;
    h5_open(&in, ctx, path);
    in.exact = exact;
    measure(&in, &size);
    if (h5_agree(&in))
        in.status =
            capacity_create_model(ctx, path, size.local_rows, (int)size.columns, size.local_entries, out);
    if (in.status == BOXLP_OK && read_vectors(&in, *out) && read_attributes(&in, *out) &&
        (size.local_entries == MATRIX_DENSE ? read_dense : read_csr)(&in, &size, *out))
        H5Literate_by_name(in.file, "/model", H5_INDEX_NAME, H5_ITER_NATIVE, NULL, check_member, &in,
                           H5P_DEFAULT);
    boxlp_status status = h5_close(&in);
    if (status != BOXLP_OK)
        model_destroy(out);
    else if (comm_any(&ctx->group, in.rounded))
        context_log(ctx, BOXLP_LOG_WARNING, "%s: an integer is rounded to double precision", path);
    return status;
}
