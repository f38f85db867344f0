cmake_minimum_required(VERSION 3.20)
project(boxlp VERSION 0.1.0 LANGUAGES C)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" BOXLP_TOP_LEVEL)
option(BOXLP_TESTS "Build the tests and benchmarks" ${BOXLP_TOP_LEVEL})
option(BOXLP_MPI "Build with MPI, ScaLAPACK and parallel HDF5" ON)
option(BOXLP_WERROR "Treat warnings as errors" OFF)
option(BOXLP_SANITIZE "Build with ASan and UBSan" OFF)
if(BOXLP_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)

include(cmake/dependencies.cmake)

# What every file of this project is compiled and linked with.
add_library(boxlp_settings INTERFACE)
target_include_directories(boxlp_settings INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(boxlp_settings INTERFACE _GNU_SOURCE BOXLP_VERSION_TEXT="${PROJECT_VERSION}"
                           BOXLP_MPI=$<BOOL:${BOXLP_MPI}>)
target_compile_options(boxlp_settings INTERFACE -Wall -Wextra -Wconversion -fno-math-errno
                       $<$<BOOL:${BOXLP_WERROR}>:-Werror>)
target_link_libraries(boxlp_settings INTERFACE boxlp_dependencies)
if(BOXLP_SANITIZE)
  target_compile_definitions(boxlp_settings INTERFACE BOXLP_CHECK_INVARIANTS)
  target_compile_options(boxlp_settings INTERFACE -fsanitize=address,undefined -fno-sanitize-recover=all -g)
  target_link_options(boxlp_settings INTERFACE -fsanitize=address,undefined)
endif()
include(cmake/portability.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS kernels/*.c mpi/*.c src/*.c io/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/[^/]*$")
if(BOXLP_MPI)
  list(FILTER library_sources EXCLUDE REGEX "/mpi/no_mpi\\.c$")
else()
  list(FILTER library_sources EXCLUDE REGEX "/mpi/(collectives|grid|runtime)\\.c$")
endif()

# Only files named for an instruction set get its flags, so the binary runs on any CPU of the family.
foreach(source IN LISTS library_sources)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    if(source MATCHES "_avx2\\.c$")
      set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-ffp-contract=fast")
    elseif(source MATCHES "_avx512\\.c$")
      set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512dq;-mavx512vl;-mfma;-ffp-contract=fast")
    endif()
  elseif(source MATCHES "_avx(2|512)\\.c$")
    list(REMOVE_ITEM library_sources ${source})
  endif()
endforeach()

add_library(boxlp_objects OBJECT ${library_sources})
set_target_properties(boxlp_objects PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_link_libraries(boxlp_objects PRIVATE boxlp_settings)

# The tests reach internal functions through this archive.
add_library(boxlp_internal STATIC $<TARGET_OBJECTS:boxlp_objects>)
target_link_libraries(boxlp_internal PUBLIC boxlp_settings)

include(cmake/products.cmake)
if(BOXLP_TESTS)
  enable_testing()
  include(cmake/tests.cmake)
endif()
