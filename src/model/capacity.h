/* How large a model may be, and whether it fits the memory at hand. */
#ifndef BOXLP_MODEL_CAPACITY_H
#define BOXLP_MODEL_CAPACITY_H

#include "src/model/model.h"

#define MOST_COLUMNS 500000000
#define MOST_ROWS INT64_C(100000000000)
#define MOST_ENTRIES INT64_C(100000000000000)

/* Bytes of a block of rows; `entries` is as for matrix_create. */
double capacity_model_bytes(int64_t rows, int columns, int64_t entries);

/* Collective. Fails, stating the memory needed, unless each rank may take `bytes` more, beside what the
 * ranks that share its machine ask for. `what` begins the message. */
boxlp_status capacity_check(boxlp_context *ctx, const char *what, double bytes);

/* Collective. This rank's even share of a new model, as from model_create; refused if it cannot fit. */
boxlp_status capacity_create_model(boxlp_context *ctx, const char *what, int64_t local_rows, int columns,
                                   int64_t entries, boxlp_model **out);

/* Local. The most bytes that this process has had resident. */
double capacity_peak_bytes(void);

#endif
