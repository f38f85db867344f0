/* Near duplicates: sides that are almost the same half-space of the affine hull. Each may imply the other, so
 * they cannot be tested independently. */
#ifndef BOXLP_SCREEN_NEAR_DUPLICATES_H
#define BOXLP_SCREEN_NEAR_DUPLICATES_H

#include "src/screen/candidate.h"

typedef struct duplicate_link {
    int next;  /* a circular list of the group: all that a chain of near duplicates connects */
    bool copy; /* equal, but for rounding, to an earlier member */
} duplicate_link;

/* Local. The members are in order of side. False if memory is short. */
bool near_duplicates_group(const candidate *members, int count, duplicate_link *out);

/* Local. Marks each of `others` that is a near duplicate of some member. False if memory is short. */
bool near_duplicates_mark(const candidate *members, int count, const candidate *others, int64_t other_count,
                          int threads, bool *marks);

#endif
