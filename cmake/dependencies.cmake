find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS C)
set(BLA_VENDOR OpenBLAS)
find_package(LAPACK REQUIRED)
find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(LibLZMA REQUIRED)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "boxlp needs parallel HDF5 (Debian: libhdf5-openmpi-dev)")
endif()
# Debian's CMake package for ScaLAPACK names a wrong path, so look for the library itself.
find_library(BOXLP_SCALAPACK NAMES scalapack-openmpi scalapack REQUIRED)
find_library(BOXLP_GMP gmp REQUIRED)

add_library(boxlp_dependencies INTERFACE)
target_link_libraries(boxlp_dependencies INTERFACE ${BOXLP_SCALAPACK} ${BOXLP_GMP}
                      LAPACK::LAPACK HDF5::HDF5 ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA MPI::MPI_C OpenMP::OpenMP_C m)

include(${CMAKE_CURRENT_LIST_DIR}/sparse_cholesky.cmake)
