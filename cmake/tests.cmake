# tests/AREA/test_X.c is one cmocka program; tests/AREA/ranks_X.c is one that runs on 1, 2 and 3 ranks;
# tests/AREA/test_X.sh drives the command, given as its argument. Other .c files under tests/ are helpers.
# Without MPI, ranks_X.c runs as one process, and ranks_mpi_X.c is left out.
find_library(BOXLP_CMOCKA cmocka REQUIRED)
set(test_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
    OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive UCX_TLS=self,sm)
set(launcher_folder ${PROJECT_SOURCE_DIR}/tests/support/bin)
if(BOXLP_MPI)
  list(APPEND test_environment BOXLP_TEST_MPI=${BOXLP_MPI_FLAVOUR} BOXLP_TEST_MPIEXEC=${MPIEXEC_EXECUTABLE})
  set(rank_counts 1 2 3)
else()
  list(APPEND test_environment BOXLP_TEST_MPI=none)
  set(rank_counts 1)
endif()

file(GLOB_RECURSE test_helpers CONFIGURE_DEPENDS tests/*.c)
list(FILTER test_helpers EXCLUDE REGEX "/(test|ranks|fuzz)_[^/]*$")
add_library(boxlp_test_helpers STATIC ${test_helpers})
target_link_libraries(boxlp_test_helpers PUBLIC boxlp_internal ${BOXLP_CMOCKA})
target_compile_definitions(boxlp_test_helpers PUBLIC TEST_DATA="${PROJECT_SOURCE_DIR}/tests/data")

function(boxlp_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 600 SKIP_RETURN_CODE 77)
endfunction()

file(GLOB_RECURSE test_files CONFIGURE_DEPENDS tests/test_*.c tests/ranks_*.c tests/test_*.sh)
if(NOT BOXLP_MPI)
  list(FILTER test_files EXCLUDE REGEX "/ranks_mpi_[^/]*$")
endif()
foreach(file IN LISTS test_files)
  get_filename_component(name ${file} NAME_WE)
  if(file MATCHES "\\.sh$")
    boxlp_add_test(${name} bash -c [[PATH=$0:$PATH exec bash "$@"]] ${launcher_folder} ${file}
                   ${PROJECT_BINARY_DIR}/boxlp)
    continue()
  endif()
  add_executable(${name} ${file})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(${name} PRIVATE boxlp_test_helpers)
  if(name MATCHES "^ranks_")
    foreach(ranks IN LISTS rank_counts)
      boxlp_add_test(${name}_${ranks} ${launcher_folder}/mpirun --oversubscribe --bind-to none -n ${ranks}
                     $<TARGET_FILE:${name}>)
      # Open MPI keeps allocations until exit; the serial tests look for leaks.
      set_property(TEST ${name}_${ranks} APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
    endforeach()
  else()
    boxlp_add_test(${name} ${name})
  endif()
endforeach()

file(GLOB benchmarks CONFIGURE_DEPENDS perf/*.c)
foreach(file IN LISTS benchmarks)
  get_filename_component(name ${file} NAME_WE)
  add_executable(${name} ${file})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/perf)
  target_link_libraries(${name} PRIVATE boxlp_internal)
endforeach()
