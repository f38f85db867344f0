#include "src/screen/candidate.h"

double candidate_nearness(const candidate *side)
{
    double squares = 0;
    for (int k = 0; k < SKETCH_SIZE; k++)
        squares += side->sketch[k] * side->sketch[k];
    return sqrt(squares);
}

int candidate_compare(const void *a, const void *b)
{
    int64_t first = ((const candidate *)a)->side, second = ((const candidate *)b)->side;
    return (first > second) - (first < second);
}
