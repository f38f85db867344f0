# A project of its own, built against an installed boxlp:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.20)
project(boxlp_examples C)

if(NOT TARGET boxlp::boxlp)
  find_package(boxlp REQUIRED)
endif()

add_executable(serial serial.c)
target_link_libraries(serial PRIVATE boxlp::boxlp)

# This needs the MPI that boxlp was built with.
option(BOXLP_MPI "boxlp was built with MPI" ON)
if(BOXLP_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  add_executable(mpi_rows mpi_rows.c)
  target_link_libraries(mpi_rows PRIVATE boxlp::boxlp MPI::MPI_C m)
endif()
