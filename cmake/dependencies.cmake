# Finds the libraries and joins them in the target boxlp_dependencies. docs/building.md says how to choose them.
include(CheckCSourceCompiles)
include(CMakePushCheckState)
add_library(boxlp_dependencies INTERFACE)

# Whether the program compiles and links with these libraries. Asked at every run, since they may have changed.
function(boxlp_links result program)
  unset(${result} CACHE)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_LIBRARIES ${ARGN})
  set(CMAKE_REQUIRED_QUIET ON)
  check_c_source_compiles("${program}" ${result})
  cmake_pop_check_state()
endfunction()

# Debian has one build of HDF5 and ScaLAPACK for each MPI, named after its flavour.
if(BOXLP_MPI)
  find_package(MPI 3.0 REQUIRED COMPONENTS C)
  boxlp_links(BOXLP_IS_OPEN_MPI "#include <mpi.h>\nint main(void) { return OPEN_MPI; }" MPI::MPI_C)
  if(BOXLP_IS_OPEN_MPI)
    set(BOXLP_MPI_FLAVOUR openmpi)
  else()
    set(BOXLP_MPI_FLAVOUR mpich)
  endif()
  # Debian's CMake package for ScaLAPACK names a wrong path, so look for the library itself.
  find_library(BOXLP_SCALAPACK NAMES scalapack-${BOXLP_MPI_FLAVOUR} scalapack NAMES_PER_DIR REQUIRED)
  target_link_libraries(boxlp_dependencies INTERFACE ${BOXLP_SCALAPACK})
  if(NOT HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT})
    find_program(HDF5_C_COMPILER_EXECUTABLE NAMES h5pcc.${BOXLP_MPI_FLAVOUR} h5pcc NAMES_PER_DIR)
  endif()
endif()

# 1.10.7 brought H5Pset_file_locking, which 1.12.0 lacks.
set(HDF5_PREFER_PARALLEL ${BOXLP_MPI})
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
if(HDF5_VERSION VERSION_EQUAL 1.12.0)
  message(FATAL_ERROR "boxlp cannot use HDF5 1.12.0; take a later one, or 1.10.7 and up")
elseif(BOXLP_MPI AND NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "boxlp needs parallel HDF5 (Debian: libhdf5-${BOXLP_MPI_FLAVOUR}-dev), or -DBOXLP_MPI=OFF")
elseif(HDF5_IS_PARALLEL AND NOT BOXLP_MPI)
  message(FATAL_ERROR "BOXLP_MPI=OFF needs serial HDF5 (Debian: libhdf5-dev), in a fresh build folder")
endif()

# Any vendor will do, and BLA_VENDOR chooses one. Some keep the C interface in a library of its own.
set(BLA_SIZEOF_INTEGER 4)
find_package(LAPACK REQUIRED)
set(calls_cblas "void cblas_dgemm(void);\nint main(void) { cblas_dgemm(); }")
boxlp_links(BOXLP_BLAS_HAS_CBLAS "${calls_cblas}" LAPACK::LAPACK)
if(NOT BOXLP_BLAS_HAS_CBLAS)
  find_library(BOXLP_CBLAS cblas REQUIRED)
  target_link_libraries(boxlp_dependencies INTERFACE ${BOXLP_CBLAS})
endif()

find_library(BOXLP_GMP gmp REQUIRED)
find_path(BOXLP_GMP_INCLUDE gmp.h REQUIRED)
target_include_directories(boxlp_dependencies SYSTEM INTERFACE ${BOXLP_GMP_INCLUDE})

find_package(EXPAT 2.2 REQUIRED)
find_library(BOXLP_JANSSON jansson REQUIRED)
find_path(BOXLP_JANSSON_INCLUDE jansson.h REQUIRED)
target_include_directories(boxlp_dependencies SYSTEM INTERFACE ${BOXLP_JANSSON_INCLUDE})
target_link_libraries(boxlp_dependencies INTERFACE EXPAT::EXPAT ${BOXLP_JANSSON})

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(ZLIB 1.2.9 REQUIRED)
find_package(BZip2 REQUIRED)
find_package(LibLZMA REQUIRED)
target_link_libraries(boxlp_dependencies INTERFACE ${BOXLP_GMP} LAPACK::LAPACK HDF5::HDF5 ZLIB::ZLIB BZip2::BZip2
                      LibLZMA::LibLZMA OpenMP::OpenMP_C ${CMAKE_DL_LIBS} m)
if(BOXLP_MPI)
  target_link_libraries(boxlp_dependencies INTERFACE MPI::MPI_C)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/sparse_cholesky.cmake)
