/* The formats behind io/model_file.h, apart from the text parsers of io/text/draft.h. All are collective. */
#ifndef BOXLP_IO_FORMATS_H
#define BOXLP_IO_FORMATS_H

#include "src/model/model.h"

boxlp_status h5_read_model(boxlp_context *ctx, const char *path, bool exact, boxlp_model **out);

boxlp_status h5_write_model(boxlp_context *ctx, const boxlp_model *model, const char *path);
boxlp_status mps_write(boxlp_context *ctx, const boxlp_model *model, const char *path);
boxlp_status lp_write(boxlp_context *ctx, const boxlp_model *model, const char *path);
boxlp_status ine_write(boxlp_context *ctx, const boxlp_model *model, const char *path);
boxlp_status csv_write(boxlp_context *ctx, const boxlp_model *model, const char *path);
boxlp_status tsv_write(boxlp_context *ctx, const boxlp_model *model, const char *path);

static inline bool format_has_objective(const boxlp_model *model)
{
    bool any = model->offset != 0;
    for (int j = 0; j < model->columns; j++)
        any |= model->cost[j] != 0;
    return any;
}

#endif
