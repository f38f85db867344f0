/* Results as text for people and spreadsheets; docs/results.md shows both. Collective. */
#ifndef BOXLP_IO_RESULT_LISTINGS_H
#define BOXLP_IO_RESULT_LISTINGS_H

#include "src/model/result.h"

boxlp_status listing_write_solution(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                    const char *path);

/* `screened` is `model` after any cutoff or dual. */
boxlp_status listing_write_report(boxlp_context *ctx, const boxlp_model *model, const boxlp_model *screened,
                                  const boxlp_result *result, const char *path);

boxlp_status listing_write_ranges(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                  const char *path);

#endif
