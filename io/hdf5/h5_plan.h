/* Writing HDF5. All ranks list the same items, and then write them in one go. Rank 0 lays the file out and
 * claims its disk space alone, so that a full disk shows before the ranks write their rows collectively. */
#ifndef BOXLP_IO_HDF5_H5_PLAN_H
#define BOXLP_IO_HDF5_H5_PLAN_H

#include "io/hdf5/h5_reader.h"
#include "kernels/memory.h"

/* Whether each rank supplies a block of the rows, or all hold the same. */
typedef enum h5_spread { H5_SHARED, H5_BY_RANK } h5_spread;

enum { H5_VECTOR = -1 };

typedef struct h5_item {
    char name[64], attribute[32]; /* the latter is empty for a dataset */
    hid_t type;                   /* H5T_C_S1 for strings of `width` bytes */
    const void *data;
    h5_spread spread;
    int64_t count, first, total; /* rows */
    int64_t width;               /* H5_VECTOR for one dimension */
} h5_item;

/* Start from {ctx}. A shortage of memory is reported by h5_plan_write. */
typedef struct h5_plan {
    boxlp_context *ctx;
    arena pool;
    h5_item *items;
    int64_t count, capacity;
} h5_plan;

/* Attributes; local, and copied. */
void h5_plan_attribute(h5_plan *plan, const char *object, const char *name, hid_t type, const void *values,
                       int count);
void h5_plan_integer(h5_plan *plan, const char *object, const char *name, int64_t value);
void h5_plan_real(h5_plan *plan, const char *object, const char *name, double value);
void h5_plan_text(h5_plan *plan, const char *object, const char *name, const char *text);

/* Datasets; collective, and borrowed until the plan is written. Each is left out if no rank has any of it:
 * if the data is NULL, or the list is empty. */
void h5_plan_array(h5_plan *plan, const char *name, h5_spread spread, hid_t type, const void *data,
                   int64_t count, int64_t width);
void h5_plan_names(h5_plan *plan, const char *name, h5_spread spread, const name_list *names);
/* The group NAME_exact. */
void h5_plan_exact(h5_plan *plan, const char *name, h5_spread spread, const double *values,
                   const rationals *exact, int64_t count);
/* Doubles and their exact values. */
void h5_plan_numbers(h5_plan *plan, const char *name, h5_spread spread, const double *values,
                     const rationals *exact, int64_t count);
/* From the count + 1 local offsets of this rank's items, the offsets over all ranks. */
void h5_plan_offsets(h5_plan *plan, const char *name, h5_spread spread, const int64_t *start, int64_t count);

/* h5_write.c. Collective; releases the plan. With `checksum` the file gets one of its bytes
 * (io/hdf5/checksum.h). */
boxlp_status h5_plan_write(h5_plan *plan, const char *path, bool checksum);

#endif
