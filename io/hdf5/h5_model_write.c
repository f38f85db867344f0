#include "io/formats.h"
#include "io/hdf5/h5_plan.h"

static void plan_matrix(h5_plan *plan, const boxlp_model *model)
{
    const matrix *a = &model->a;
    int64_t entries = matrix_entries(a);
    if (!a->start) {
        h5_plan_array(plan, "/model/A", H5_BY_RANK, H5T_NATIVE_DOUBLE, a->value, a->rows, a->columns);
        h5_plan_exact(plan, "/model/A", H5_BY_RANK, a->value, &model->exact.value, entries);
        return;
    }
    h5_plan_attribute(plan, "/model/A", "shape", H5T_NATIVE_INT64, (int64_t[]){model->rows, model->columns},
                      2);
    h5_plan_offsets(plan, "/model/A/indptr", H5_BY_RANK, a->start, a->rows);
    h5_plan_array(plan, "/model/A/indices", H5_BY_RANK, H5T_NATIVE_INT, a->index, entries, H5_VECTOR);
    h5_plan_numbers(plan, "/model/A/data", H5_BY_RANK, a->value, &model->exact.value, entries);
}

boxlp_status h5_write_model(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    h5_plan plan = {.ctx = ctx};
    const exact_numbers *exact = &model->exact;
    int n = model->columns;
    h5_plan_integer(&plan, "/", "format_version", H5_FIRST_VERSION);
    h5_plan_text(&plan, "/model", "sense", model->maximise ? "max" : "min");
    h5_plan_real(&plan, "/model", "offset", model->offset);
    if (model->generators)
        h5_plan_integer(&plan, "/model", "generators", 1);
    h5_plan_exact(&plan, "/model/offset", H5_SHARED, &model->offset, &exact->offset, 1);
    plan_matrix(&plan, model);
    h5_plan_numbers(&plan, "/model/row_lower", H5_BY_RANK, model->row_lower, &exact->row_lower,
                    model->a.rows);
    h5_plan_numbers(&plan, "/model/row_upper", H5_BY_RANK, model->row_upper, &exact->row_upper,
                    model->a.rows);
    h5_plan_numbers(&plan, "/model/col_lower", H5_SHARED, model->col_lower, &exact->col_lower, n);
    h5_plan_numbers(&plan, "/model/col_upper", H5_SHARED, model->col_upper, &exact->col_upper, n);
    h5_plan_numbers(&plan, "/model/cost", H5_SHARED, model->cost, &exact->cost, n);
    h5_plan_array(&plan, "/model/integer", H5_SHARED, H5T_NATIVE_UCHAR, model->integer, n, H5_VECTOR);
    h5_plan_names(&plan, "/model/row_names", H5_BY_RANK, &model->row_names);
    h5_plan_names(&plan, "/model/col_names", H5_SHARED, &model->col_names);
    return h5_plan_write(&plan, path, false);
}
