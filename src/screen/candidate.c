#include "src/screen/candidate.h"

void candidate_measure(candidate *side)
{
    double squares[4] = {0};
    for (int k = 0; k < SKETCH_SIZE; k += 4)
        for (int lane = 0; lane < 4; lane++)
            squares[lane] += side->sketch[k + lane] * side->sketch[k + lane];
    side->nearness = sqrt((squares[0] + squares[2]) + (squares[1] + squares[3]));
}

int candidate_compare(const void *a, const void *b)
{
    int64_t first = ((const candidate *)a)->side, second = ((const candidate *)b)->side;
    return (first > second) - (first < second);
}
