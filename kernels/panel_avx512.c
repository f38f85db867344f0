#define LANES 8
#include "kernels/panel_loops.h"

const panel_kernels panel_kernels_avx512 = PANEL_KERNELS;
