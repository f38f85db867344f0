#include "io/hdf5/checksum.h"
#include "io/hdf5/h5_plan.h"
#include "io/output_file.h"
#include "io/text/byte_sink.h"
#include "mpi/comm_handle.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* One transfer stays far below the 2 GB that an MPI count can express. */
enum { BYTES_AT_ONCE = 1 << 28, METADATA_PER_ITEM = 2048 };
/* Leaves MPI-IO room for the suffixes that it appends. */
enum { LONGEST_MPI_PATH = 180 };

static bool is_table(const h5_item *item)
{
    return item->type != H5T_C_S1 && item->width != H5_VECTOR;
}

static int64_t row_bytes(const h5_item *item)
{
    return (int64_t)H5Tget_size(item->type) * (item->width == H5_VECTOR ? 1 : item->width);
}

/* Release with H5Tclose. */
static hid_t type_of(const h5_item *item)
{
    hid_t type = H5Tcopy(item->type);
    if (item->type == H5T_C_S1) {
        H5Tset_size(type, *item->attribute ? H5T_VARIABLE : (size_t)item->width);
        H5Tset_strpad(type, *item->attribute ? H5T_STR_NULLTERM : H5T_STR_NULLPAD);
        H5Tset_cset(type, H5T_CSET_UTF8);
    }
    return type;
}

static hid_t space_of(const h5_item *item, int64_t rows)
{
    return H5Screate_simple(1 + is_table(item), (hsize_t[]){(hsize_t)rows, (hsize_t)item->width}, NULL);
}

/* A rank with nothing left still takes part, with an empty selection. */
static bool write_rows(hid_t set, const h5_item *item, int64_t done, int64_t count, hid_t transfer)
{
    hid_t type = type_of(item), memory = space_of(item, count), space = H5Dget_space(set);
    hsize_t start[2] = {(hsize_t)(item->first + done), 0}, extent[2] = {(hsize_t)count, (hsize_t)item->width};
    if (count > 0) {
        H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, extent, NULL);
    } else {
        H5Sselect_none(space);
        H5Sselect_none(memory);
    }
    const char *data = count > 0 ? (const char *)item->data + done * row_bytes(item) : "";
    bool written = H5Dwrite(set, type, memory, space, transfer, data) >= 0;
    H5Sclose(space);
    H5Sclose(memory);
    H5Tclose(type);
    return written;
}

static bool create_attribute(hid_t file, const h5_item *item, hid_t links)
{
    hid_t object = H5Oopen(file, item->name, H5P_DEFAULT);
    if (object < 0)
        object = H5Gcreate2(file, item->name, links, H5P_DEFAULT, H5P_DEFAULT);
    hid_t type = type_of(item);
    hid_t space = item->count == 1 ? H5Screate(H5S_SCALAR)
                                   : H5Screate_simple(1, &(hsize_t){(hsize_t)item->count}, NULL);
    hid_t attribute = H5Acreate2(object, item->attribute, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool written =
        H5Awrite(attribute, type, item->type == H5T_C_S1 ? (const void *)&item->data : item->data) >= 0;
    written &= H5Aclose(attribute) >= 0;
    H5Sclose(space);
    H5Tclose(type);
    H5Oclose(object);
    return written;
}

static bool create_dataset(hid_t file, const h5_item *item, hid_t links, bool with_data)
{
    hid_t type = type_of(item), space = space_of(item, item->total), layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(layout, false);
    hid_t set = H5Dcreate2(file, item->name, type, space, links, layout, H5P_DEFAULT);
    bool written = set >= 0 && (!with_data || item->total * row_bytes(item) == 0 ||
                                write_rows(set, item, 0, item->count, H5P_DEFAULT));
    written &= H5Dclose(set) >= 0;
    H5Pclose(layout);
    H5Sclose(space);
    H5Tclose(type);
    return written;
}

/* Returns 0 or a value of errno, as do the functions below. */
static int create_file(const h5_plan *plan, const char *path, bool checksum)
{
    hid_t creation = H5Pcreate(H5P_FILE_CREATE), access = H5Pcreate(H5P_FILE_ACCESS),
          links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_userblock(creation, checksum ? CHECKSUM_SIZE : 0);
    H5Pset_file_locking(access, false, true);
    H5Pset_create_intermediate_group(links, 1);
    errno = 0;
    hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, creation, access);
    bool written = file >= 0, alone = plan->ctx->group.size == 1;
    for (const h5_item *item = plan->items; written && item < plan->items + plan->count; item++)
        written = *item->attribute ? create_attribute(file, item, links)
                                   : create_dataset(file, item, links, alone || item->spread == H5_SHARED);
    written &= file >= 0 && H5Fclose(file) >= 0;
    int code = written ? 0 : errno ? errno : EIO;
    H5Pclose(links);
    H5Pclose(access);
    H5Pclose(creation);
    return code;
}

/* A file system that cannot reserve space reports its shortage later. */
static int reserve(int descriptor, off_t bytes)
{
    return fallocate(descriptor, 0, 0, bytes) == 0 || (errno != ENOSPC && errno != EDQUOT && errno != EFBIG)
               ? 0
               : errno;
}

/* HDF5 recovers badly from a write that fails, so the space is tried first. */
static int lay_out(const h5_plan *plan, const char *path, int descriptor, bool checksum)
{
    off_t bytes = METADATA_PER_ITEM * plan->count;
    for (int64_t k = 0; k < plan->count; k++)
        bytes += plan->items[k].total * row_bytes(&plan->items[k]);
    int code = reserve(descriptor, bytes);
    if (code == 0)
        code = create_file(plan, path, checksum);
    return code == 0 ? reserve(descriptor, lseek(descriptor, 0, SEEK_END)) : code;
}

/* Collective, even after a failure. */
static bool write_blocks(const comm *group, hid_t file, const h5_item *item, hid_t transfer)
{
    hid_t set = H5Dopen2(file, item->name, H5P_DEFAULT);
    int64_t step = 1 + BYTES_AT_ONCE / row_bytes(item), most = comm_integer(group, COMM_MAX, item->count);
    bool written = !comm_any(group, set < 0);
    for (int64_t done = 0; written && done < most; done += step)
        written =
            !comm_any(group, !write_rows(set, item, done, MAX(0, MIN(step, item->count - done)), transfer));
    return H5Dclose(set) >= 0 && written;
}

static int write_collectively(const h5_plan *plan, const char *path)
{
    const comm *group = &plan->ctx->group;
    if (comm_any(group, access(path, W_OK) != 0))
        return access(path, W_OK) != 0 ? errno : 0;
    hid_t driver = H5Pcreate(H5P_FILE_ACCESS), transfer = H5Pcreate(H5P_DATASET_XFER);
#if BOXLP_MPI /* without it there is never more than one rank */
    H5Pset_fapl_mpio(driver, comm_handle(group), MPI_INFO_NULL);
    H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE);
#endif
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, driver);
    bool opened = !comm_any(group, file < 0), written = opened;
    for (const h5_item *item = plan->items; opened && item < plan->items + plan->count; item++)
        if (item->spread == H5_BY_RANK && item->total * row_bytes(item) > 0)
            written &= write_blocks(group, file, item, transfer);
    written &= file >= 0 && H5Fclose(file) >= 0;
    H5Pclose(transfer);
    H5Pclose(driver);
    return written ? 0 : EIO;
}

/* This rank's rows, through the serial driver. */
static int write_own_rows(const h5_plan *plan, const char *path)
{
    hid_t driver = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(driver, false, true);
    errno = 0;
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, driver);
    bool written = file >= 0;
    for (const h5_item *item = plan->items; written && item < plan->items + plan->count; item++)
        if (item->spread == H5_BY_RANK && item->total * row_bytes(item) > 0)
            written = write_blocks(&COMM_SERIAL, file, item, H5P_DEFAULT);
    written &= file >= 0 && H5Fclose(file) >= 0;
    int code = written ? 0 : errno ? errno : EIO;
    H5Pclose(driver);
    return code;
}

/* Collective. ROMIO takes what stands before a colon for the name of a file system, and OMPIO builds names of
 * its own from the path in buffers of 256 bytes. */
static int write_distributed(const h5_plan *plan, const char *name, const char *temporary)
{
    if (!strchr(temporary, ':') && strlen(temporary) <= LONGEST_MPI_PATH)
        return write_collectively(plan, temporary);
    const comm *group = &plan->ctx->group;
    context_log(plan->ctx, BOXLP_LOG_INFO,
                "%s: the ranks write in turn, since MPI-IO fails on a path that is long or has a colon",
                name);
    int code = 0;
    for (int turn = 0; turn < group->size && !comm_any(group, code != 0); turn++)
        if (turn == group->rank)
            code = write_own_rows(plan, temporary);
    return code;
}

static int copy_packed(FILE *plain, int descriptor, packing kind)
{
    char block[1 << 16];
    byte_sink sink;
    int code = byte_sink_open(&sink, descriptor, kind);
    for (size_t count = sizeof block; code == 0 && count == sizeof block;) {
        count = fread(block, 1, sizeof block, plain);
        code = ferror(plain) ? EIO : byte_sink_write(&sink, block, count);
    }
    int closing = byte_sink_close(&sink);
    return code != 0 ? code : closing;
}

/* Replaces the file by its compressed form. */
static int pack(const char *path, packing kind)
{
    FILE *plain = fopen(path, "rb");
    if (!plain)
        return errno;
    int descriptor = unlink(path) == 0 ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666) : -1;
    int code = descriptor < 0 ? errno : copy_packed(plain, descriptor, kind);
    fclose(plain);
    return code;
}

static boxlp_status status_of(boxlp_context *ctx, const char *path, int code)
{
    return code == 0 ? BOXLP_OK : output_fail(ctx, path, code);
}

static boxlp_status begin(const h5_plan *plan, const char *path, bool checksum, output_file *file)
{
    int descriptor;
    TRY(output_begin(plan->ctx, path, file, &descriptor));
    int code = file->direct ? 0 : lay_out(plan, file->temporary, descriptor, checksum);
    close(descriptor);
    if (file->direct)
        return context_fail(plan->ctx, BOXLP_ERROR_OUTPUT, "%s: cannot write: HDF5 needs a regular file",
                            path);
    return status_of(plan->ctx, path, code);
}

boxlp_status h5_plan_write(h5_plan *plan, const char *path, bool checksum)
{
    boxlp_context *ctx = plan->ctx;
    bool leads = ctx->group.rank == 0;
    h5_silence silence = h5_silence_begin();
    packing kind = packing_of_path(path);
    output_file file = {0};
    boxlp_status status = context_agree_memory(ctx, !plan->pool.failed);
    if (status == BOXLP_OK)
        status = context_agree(ctx, leads ? begin(plan, path, checksum, &file) : BOXLP_OK);
    if (status == BOXLP_OK && ctx->group.size > 1) {
        comm_broadcast(&ctx->group, 0, file.temporary, sizeof file.temporary, 1);
        status = context_agree(ctx, status_of(ctx, path, write_distributed(plan, path, file.temporary)));
    }
    if (leads && status == BOXLP_OK && (checksum || kind != PACKING_NONE))
        status = status_of(ctx, path, checksum ? checksum_write(file.temporary) : pack(file.temporary, kind));
    if (leads)
        status = output_end(ctx, &file, status);
    h5_silence_end(silence);
    arena_release(&plan->pool);
    free(plan->items);
    *plan = (h5_plan){0};
    return context_agree(ctx, status);
}
