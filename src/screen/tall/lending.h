/* Open sides travel with their rows to the rank that judges them, and are used where they arrive. */
#ifndef BOXLP_SCREEN_TALL_LENDING_H
#define BOXLP_SCREEN_TALL_LENDING_H

#include "src/screen/tall/chunk.h"

/* A side of this rank, with its row. */
task task_of_own_side(const boxlp_model *model, const candidate *side);

/* False if memory is short. */
bool parcel_pack(byte_buffer *to, task lent, int bucket);
/* The parcel at *offset, which moves on to the next. The task points into the buffer. */
task parcel_open(const byte_buffer *from, int64_t *offset, int *bucket);

#endif
