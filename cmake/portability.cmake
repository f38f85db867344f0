# Looks for the extensions of glibc that the code uses; kernels/portable.h stands in for those that are missing.
include(CheckCSourceCompiles)
include(CheckSymbolExists)
include(CMakePushCheckState)

cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_DEFINITIONS -D_GNU_SOURCE)
check_symbol_exists(fallocate fcntl.h BOXLP_HAVE_FALLOCATE)
check_symbol_exists(mempcpy string.h BOXLP_HAVE_MEMPCPY)
check_symbol_exists(memrchr string.h BOXLP_HAVE_MEMRCHR)
check_symbol_exists(sched_getaffinity sched.h BOXLP_HAVE_SCHED_GETAFFINITY)
check_symbol_exists(strchrnul string.h BOXLP_HAVE_STRCHRNUL)
check_c_source_compiles("
  #include <stdlib.h>
  void (qsort_r)(void *, size_t, size_t, int (*)(const void *, const void *, void *), void *);
  int main(void) { (qsort_r)(0, 0, 0, 0, 0); }" BOXLP_HAVE_QSORT_R)
cmake_pop_check_state()

string(COMPARE EQUAL "${CMAKE_SYSTEM_NAME}" Linux has_everything)
foreach(name FALLOCATE MEMPCPY MEMRCHR QSORT_R SCHED_GETAFFINITY STRCHRNUL)
  target_compile_definitions(boxlp_settings INTERFACE BOXLP_HAVE_${name}=$<BOOL:${BOXLP_HAVE_${name}}>)
  if(NOT BOXLP_HAVE_${name})
    set(has_everything FALSE)
  endif()
endforeach()
if(NOT has_everything)
  target_compile_options(boxlp_settings INTERFACE "SHELL:-include \"${PROJECT_SOURCE_DIR}/kernels/portable.h\"")
endif()
