#include "io/hdf5/h5_plan.h"

#include <math.h>
#include <stdio.h>

static void add(h5_plan *plan, const char *name, const char *attribute, h5_item item)
{
    snprintf(item.name, sizeof item.name, "%s", name);
    snprintf(item.attribute, sizeof item.attribute, "%s", attribute);
    if (RESERVE(plan->items, plan->capacity, plan->count + 1))
        plan->items[plan->count++] = item;
    else
        plan->pool.failed = true;
}

static const void *keep(h5_plan *plan, const void *data, size_t bytes)
{
    void *copy = arena_new(&plan->pool, 1, bytes);
    return copy ? memcpy(copy, data, bytes) : NULL;
}

void h5_plan_attribute(h5_plan *plan, const char *object, const char *name, hid_t type, const void *values,
                       int count)
{
    add(plan, object, name,
        (h5_item){
            .type = type, .data = keep(plan, values, (size_t)count * H5Tget_size(type)), .count = count});
}

void h5_plan_integer(h5_plan *plan, const char *object, const char *name, int64_t value)
{
    h5_plan_attribute(plan, object, name, H5T_NATIVE_INT64, &value, 1);
}

void h5_plan_real(h5_plan *plan, const char *object, const char *name, double value)
{
    h5_plan_attribute(plan, object, name, H5T_NATIVE_DOUBLE, &value, 1);
}

void h5_plan_text(h5_plan *plan, const char *object, const char *name, const char *text)
{
    add(plan, object, name,
        (h5_item){.type = H5T_C_S1, .data = keep(plan, text, strlen(text) + 1), .count = 1});
}

static const comm *group_of(const h5_plan *plan, h5_spread spread)
{
    static const comm alone = {.rank = 0, .size = 1};
    return spread == H5_BY_RANK ? &plan->ctx->group : &alone;
}

void h5_plan_array(h5_plan *plan, const char *name, h5_spread spread, hid_t type, const void *data,
                   int64_t count, int64_t width)
{
    const comm *group = group_of(plan, spread);
    if (!comm_any(group, data))
        return;
    h5_item item = {.type = type, .data = data, .spread = spread, .count = data ? count : 0, .width = width};
    item.first = comm_offset(group, item.count);
    item.total = comm_integer(group, COMM_SUM, item.count);
    add(plan, name, "", item);
}

/* Parallel HDF5 cannot write strings of variable length. */
void h5_plan_names(h5_plan *plan, const char *name, h5_spread spread, const name_list *names)
{
    int64_t width = 0;
    for (int64_t k = 0; k < names->count; k++)
        width = MAX(width, MAX(1, (int64_t)strlen(names->text + names->start[k])));
    width = comm_integer(group_of(plan, spread), COMM_MAX, width);
    if (width == 0)
        return;
    char *padded = arena_new(&plan->pool, names->count, (size_t)width);
    for (int64_t k = 0; padded && k < names->count; k++)
        strncpy(padded + k * width, names->text + names->start[k], (size_t)width);
    h5_plan_array(plan, name, spread, H5T_C_S1, padded, names->count, width);
}

void h5_plan_offsets(h5_plan *plan, const char *name, h5_spread spread, const int64_t *start, int64_t count)
{
    const comm *group = group_of(plan, spread);
    int64_t before = comm_offset(group, start ? start[count] : 0);
    int64_t *global = ARENA_NEW(&plan->pool, int64_t, count + 1);
    for (int64_t k = 0; start && global && k <= count; k++)
        global[k] = before + start[k];
    h5_plan_array(plan, name, spread, H5T_NATIVE_INT64, global, count + (group->rank == group->size - 1),
                  H5_VECTOR);
}

static void get_exact(mpq_t out, const rationals *exact, const double *values, int64_t k)
{
    if (exact->count > 0 || isfinite(values[k]))
        rationals_get(out, exact, values, k);
    else
        mpq_set_ui(out, 0, 1);
}

void h5_plan_exact(h5_plan *plan, const char *name, h5_spread spread, const double *values,
                   const rationals *exact, int64_t count)
{
    if (!comm_any(group_of(plan, spread), exact->count > 0))
        return;
    mpq_t x;
    mpq_init(x);
    int64_t room = 0, *start = ARENA_NEW(&plan->pool, int64_t, count + 1);
    for (int64_t k = 0; k < count; k++) {
        get_exact(x, exact, values, k);
        room += (int64_t)(mpz_sizeinbase(mpq_numref(x), 10) + mpz_sizeinbase(mpq_denref(x), 10) + 3);
    }
    char *text = ARENA_NEW(&plan->pool, char, room), path[64];
    for (int64_t k = 0; text && start && k < count; k++) {
        get_exact(x, exact, values, k);
        start[k + 1] = start[k] + (int64_t)strlen(mpq_get_str(text + start[k], 10, x)) + 1;
        text[start[k + 1] - 1] = '\n';
    }
    mpq_clear(x);
    snprintf(path, sizeof path, "%s_exact/text", name);
    h5_plan_array(plan, path, spread, H5T_NATIVE_UCHAR, text, start ? start[count] : 0, H5_VECTOR);
    snprintf(path, sizeof path, "%s_exact/start", name);
    h5_plan_offsets(plan, path, spread, start, count);
}

void h5_plan_numbers(h5_plan *plan, const char *name, h5_spread spread, const double *values,
                     const rationals *exact, int64_t count)
{
    h5_plan_array(plan, name, spread, H5T_NATIVE_DOUBLE, values, count, H5_VECTOR);
    h5_plan_exact(plan, name, spread, values, exact, values ? count : 0);
}
