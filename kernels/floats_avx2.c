#include "kernels/floats_loops.h"

const float_kernels float_kernels_avx2 = {products, combine};
