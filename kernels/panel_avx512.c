#define LANES 8
#include "kernels/panel_loops.h"

const panel_kernels panel_kernels_avx512 = {dots, combine, eliminate, largest, find,
                                            dot,  add,     box_bound, spread};
