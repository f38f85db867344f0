/* LZF compression comes with h5py but not with HDF5, so boxlp registers a decoder while it reads. */
#ifndef BOXLP_IO_HDF5_H5_LZF_H
#define BOXLP_IO_HDF5_H5_LZF_H

#include <stdbool.h>

/* False if HDF5 has the filter already. */
bool h5_lzf_register(void);
/* Once the files that used it are closed. */
void h5_lzf_unregister(void);

#endif
