#include "io/hdf5/h5_reader.h"

#include "io/hdf5/h5_lzf.h"
#include "io/text/byte_stream.h"
#include "io/text/codec.h"
#include "kernels/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

h5_silence h5_silence_begin(void)
{
    h5_silence before = {0};
    H5Eget_auto2(H5E_DEFAULT, &before.handler, &before.data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return before;
}

void h5_silence_end(h5_silence before)
{
    H5Eset_auto2(H5E_DEFAULT, before.handler, before.data);
}

bool h5_fail(h5_reader *in, const char *format, ...)
{
    if (in->status != BOXLP_OK)
        return false;
    char cause[CONTEXT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    in->status = context_fail(in->ctx, BOXLP_ERROR_INPUT, "%s: %s", in->path, cause);
    return false;
}

bool h5_allocated(h5_reader *in, bool allocated)
{
    if (!allocated && in->status == BOXLP_OK)
        in->status = context_fail(in->ctx, BOXLP_ERROR_MEMORY, "%s: out of memory", in->path);
    return allocated;
}

/* HDF5's own locking fails on some file systems without locks, so open_and_lock takes its place. */
static hid_t open_unlocked(const char *path)
{
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true);
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    return file;
}

static boxlp_status copy_unpacked(h5_reader *in, int descriptor)
{
    char block[1 << 15];
    byte_stream *stream;
    boxlp_status status = byte_stream_open(in->ctx, in->path, 0, &stream);
    for (int64_t count = 1; status == BOXLP_OK && count > 0;) {
        status = byte_stream_read(stream, block, sizeof block, &count);
        if (status == BOXLP_OK && write(descriptor, block, (size_t)count) != count)
            status =
                context_fail(in->ctx, BOXLP_ERROR_OUTPUT, "%s: no room to unpack it in TMPDIR", in->path);
    }
    byte_stream_close(&stream);
    return status;
}

static void open_packed(h5_reader *in)
{
    char name[PATH_MAX];
    int descriptor = temporary_file(name);
    if (descriptor < 0) {
        in->status = context_fail(in->ctx, BOXLP_ERROR_OUTPUT, "%s: cannot unpack it as %s: %s", in->path,
                                  name, strerror(errno));
        return;
    }
    in->status = copy_unpacked(in, descriptor);
    close(descriptor);
    if (in->status == BOXLP_OK)
        in->file = open_unlocked(name);
    unlink(name);
}

/* HDF5 holds an exclusive flock on a file that it has open for writing. Any failure but a conflict with that
 * means that the file system has no locks. */
static bool open_and_lock(h5_reader *in)
{
    struct stat about;
    bool is_stdin = strcmp(in->path, "-") == 0;
    if (is_stdin || (stat(in->path, &about) == 0 && !S_ISREG(about.st_mode))) {
        in->path = byte_stream_name(in->path);
        return h5_fail(in, "HDF5 is read from a regular file only");
    }
    in->descriptor = open(in->path, O_RDONLY | O_CLOEXEC);
    if (in->descriptor < 0)
        return h5_fail(in, "%s", strerror(errno));
    return flock(in->descriptor, LOCK_SH | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
           h5_fail(in, "the file is locked, since a program has it open for writing; close it there first");
}

void h5_open(h5_reader *in, boxlp_context *ctx, const char *path)
{
    *in = (h5_reader){
        .ctx = ctx, .path = path, .descriptor = -1, .file = H5I_INVALID_HID, .silence = h5_silence_begin()};
    if (!open_and_lock(in))
        return;
    unsigned char start[8];
    ssize_t count = read(in->descriptor, start, sizeof start);
    if (count > 0 && packing_of_bytes(start, (size_t)count) != PACKING_NONE)
        open_packed(in);
    else
        in->file = open_unlocked(path);
    if (in->file < 0)
        h5_fail(in, H5Fis_hdf5(path) > 0 ? "the HDF5 file is truncated or damaged, or is still being written"
                                         : "this is not an HDF5 file");
}

bool h5_agree(h5_reader *in)
{
    in->status = context_agree(in->ctx, in->status);
    return in->status == BOXLP_OK;
}

boxlp_status h5_close(h5_reader *in)
{
    if (in->file >= 0)
        H5Fclose(in->file);
    if (in->descriptor >= 0)
        close(in->descriptor);
    if (in->registered_lzf)
        h5_lzf_unregister();
    h5_silence_end(in->silence);
    return context_agree(in->ctx, in->status);
}

bool h5_has(const h5_reader *in, const char *name)
{
    return in->status == BOXLP_OK && H5Lexists(in->file, name, H5P_DEFAULT) > 0;
}

bool h5_is_group(const h5_reader *in, const char *name)
{
    hid_t group = h5_has(in, name) ? H5Gopen2(in->file, name, H5P_DEFAULT) : H5I_INVALID_HID;
    return group >= 0 && H5Gclose(group) >= 0;
}

bool h5_get_shape(h5_reader *in, const char *name, h5_shape *out)
{
    *out = (h5_shape){0};
    if (!h5_has(in, name))
        return h5_fail(in, "%s is missing", name);
    hid_t set = H5Dopen2(in->file, name, H5P_DEFAULT);
    if (set < 0)
        return h5_fail(in, "%s is not a dataset, is damaged, or is in a newer format than HDF5 %d.%d reads",
                       name, H5_VERS_MAJOR, H5_VERS_MINOR);
    hid_t space = H5Dget_space(set), layout = H5Dget_create_plist(set);
    hsize_t extent[H5S_MAX_RANK] = {H5Sget_simple_extent_type(space) != H5S_NULL, 1};
    out->dimensions = H5Sget_simple_extent_dims(space, extent, NULL);
    out->rows = (int64_t)MIN(extent[0], INT64_MAX);
    out->columns = (int64_t)MIN(extent[1], INT64_MAX);
    out->chunked = H5Pget_layout(layout) == H5D_CHUNKED;
    H5Pclose(layout);
    H5Sclose(space);
    H5Dclose(set);
    return (out->dimensions >= 0 && out->dimensions <= 2) ||
           h5_fail(in, "%s has %d dimensions", name, out->dimensions);
}

bool h5_get_length(h5_reader *in, const char *name, int64_t *out)
{
    h5_shape shape;
    if (!h5_get_shape(in, name, &shape))
        return false;
    if (shape.rows > 1 && shape.columns > 1)
        return h5_fail(in, "%s is a %" PRId64 " x %" PRId64 " table, not a vector", name, shape.rows,
                       shape.columns);
    *out = shape.rows * shape.columns;
    return true;
}

typedef struct conversion {
    bool exact, lost, rounded;
} conversion;

/* Aborts a conversion that loses data, which HDF5 would otherwise clip or truncate without an error. */
static H5T_conv_ret_t watch_conversion(H5T_conv_except_t kind, hid_t from, hid_t to, void *value,
                                       void *converted, void *user)
{
    (void)from, (void)value, (void)converted;
    conversion *watch = user;
    watch->rounded |= kind == H5T_CONV_EXCEPT_PRECISION;
    if (H5Tget_class(to) == H5T_FLOAT && !(watch->exact && kind == H5T_CONV_EXCEPT_PRECISION))
        return H5T_CONV_UNHANDLED;
    watch->lost = true;
    return H5T_CONV_ABORT;
}

static bool filters_available(hid_t set)
{
    hid_t layout = H5Dget_create_plist(set);
    bool available = H5Pall_filters_avail(layout) > 0;
    H5Pclose(layout);
    return available;
}

static bool read_block(h5_reader *in, const char *name, hid_t type, const hsize_t start[2],
                       const hsize_t count[2], void *out)
{
    if (count[0] == 0 || count[1] == 0)
        return true;
    conversion watch = {.exact = in->exact};
    hid_t set = H5Dopen2(in->file, name, H5P_DEFAULT), stored = H5Dget_type(set), space = H5Dget_space(set);
    int dimensions = H5Sget_simple_extent_ndims(space);
    hid_t memory = H5Screate_simple(MAX(dimensions, 1), count, NULL), transfer = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_type_conv_cb(transfer, watch_conversion, &watch);
    if (!in->registered_lzf && !filters_available(set))
        in->registered_lzf = h5_lzf_register();
    H5T_class_t kind = H5Tget_class(stored);
    if (H5Tget_class(type) != H5T_STRING && kind != H5T_INTEGER && kind != H5T_FLOAT && kind != H5T_ENUM)
        h5_fail(in, "%s does not hold real numbers", name);
    else if ((dimensions > 0 && H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) < 0) ||
             H5Dread(set, type, memory, space, transfer, out) < 0)
        h5_fail(in, "%s %s", name,
                watch.lost ? "holds a number that is out of range, or cannot be taken without rounding"
                : filters_available(set)
                    ? "is damaged"
                    : "is compressed by a filter that this HDF5 library lacks; use gzip or lzf");
    in->rounded |= watch.rounded;
    H5Pclose(transfer);
    H5Sclose(memory);
    H5Sclose(space);
    H5Tclose(stored);
    H5Dclose(set);
    return in->status == BOXLP_OK;
}

bool h5_read_rows(h5_reader *in, const char *name, hid_t type, int64_t total, int64_t width, int64_t first,
                  int64_t count, void *out)
{
    h5_shape shape;
    if (!h5_get_shape(in, name, &shape))
        return false;
    if (shape.rows != total || shape.columns != width)
        return h5_fail(in, "%s is %" PRId64 " x %" PRId64 ", not %" PRId64 " x %" PRId64, name, shape.rows,
                       shape.columns, total, width);
    return read_block(in, name, type, (hsize_t[]){(hsize_t)first, 0},
                      (hsize_t[]){(hsize_t)count, (hsize_t)width}, out);
}

bool h5_read_vector(h5_reader *in, const char *name, hid_t type, int64_t total, int64_t first, int64_t count,
                    void *out)
{
    h5_shape shape;
    int64_t length = 0;
    if (!h5_get_length(in, name, &length) || !h5_get_shape(in, name, &shape))
        return false;
    if (length != total)
        return h5_fail(in, "%s has %" PRId64 " entries, not %" PRId64, name, length, total);
    hsize_t start[2] = {0, 0}, extent[2] = {1, 1};
    start[shape.columns > 1] = (hsize_t)first;
    extent[shape.columns > 1] = (hsize_t)count;
    return read_block(in, name, type, start, extent, out);
}
