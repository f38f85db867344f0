/* LZF compression comes with h5py but not with HDF5, so boxlp lends HDF5 a decoder while it reads. */
#ifndef BOXLP_IO_HDF5_H5_LZF_H
#define BOXLP_IO_HDF5_H5_LZF_H

#include <stdbool.h>

/* False if HDF5 has the filter already. */
bool h5_lzf_lend(void);
/* Once the files that used it are closed. */
void h5_lzf_take_back(void);

#endif
