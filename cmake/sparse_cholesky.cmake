# The library that factors the sparse normal equations.
find_library(BOXLP_CHOLMOD cholmod REQUIRED)
find_path(BOXLP_CHOLMOD_INCLUDE cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
target_include_directories(boxlp_dependencies SYSTEM INTERFACE ${BOXLP_CHOLMOD_INCLUDE})
target_link_libraries(boxlp_dependencies INTERFACE ${BOXLP_CHOLMOD})
