#define LANES 4
#include "kernels/panel_loops.h"

const panel_kernels panel_kernels_avx2 = PANEL_KERNELS;
