/* Splitting a line of an MPS file. */
#ifndef BOXLP_IO_MPS_MPS_FIELDS_H
#define BOXLP_IO_MPS_MPS_FIELDS_H

#include "io/text/text_reader.h"

enum { MPS_MOST_FIELDS = 6 };
enum { MPS_NAME_END = 12 }; /* the last column of the first name on a fixed line */

/* The fields that are not blank. More than MPS_MOST_FIELDS count as one more. */
typedef struct mps_fields {
    int count;
    word at[MPS_MOST_FIELDS + 1];
} mps_fields;

void mps_split_free(char *line, mps_fields *out);
/* False if text stands between the fields of the fixed format. */
bool mps_split_fixed(char *line, mps_fields *out);

#endif
