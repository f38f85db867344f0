# The command, the shared library, and what installs and packages them.
include(GNUInstallDirs)
option(BOXLP_INSTALL "Add the install rules" ${BOXLP_TOP_LEVEL})

# A project that takes boxlp in and names no build type still gets optimised kernels.
target_compile_options(boxlp_objects PRIVATE $<$<CONFIG:>:-O3>)

file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(boxlp_command ${command_sources})
add_executable(boxlp::command ALIAS boxlp_command)
set_target_properties(boxlp_command PROPERTIES OUTPUT_NAME boxlp EXPORT_NAME command)
target_link_libraries(boxlp_command PRIVATE boxlp_internal)

add_library(boxlp_library SHARED $<TARGET_OBJECTS:boxlp_objects>)
add_library(boxlp::boxlp ALIAS boxlp_library)
set_target_properties(boxlp_library PROPERTIES OUTPUT_NAME boxlp EXPORT_NAME boxlp
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(boxlp_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(boxlp_library PRIVATE $<BUILD_INTERFACE:boxlp_settings>)
include(CheckLinkerFlag)
set(export_list LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
check_linker_flag(C ${export_list} BOXLP_HAVE_VERSION_SCRIPT)
if(BOXLP_HAVE_VERSION_SCRIPT)
  target_link_options(boxlp_library PRIVATE ${export_list})
endif()

if(NOT BOXLP_INSTALL)
  return()
endif()

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/boxlp)
install(TARGETS boxlp_command boxlp_library EXPORT boxlp)
install(EXPORT boxlp NAMESPACE boxlp:: FILE boxlpConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(boxlpConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/boxlpConfigVersion.cmake DESTINATION ${package_folder})
install(FILES include/boxlp.h TYPE INCLUDE)
if(BOXLP_MPI)
  install(FILES include/boxlp_mpi.h TYPE INCLUDE)
endif()

# Relative paths, so that the prefix may still change at install time.
file(RELATIVE_PATH headers_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/boxlp.pc.in boxlp.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/boxlp.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

configure_file(docs/boxlp.1.in boxlp.1 @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/boxlp.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples jobs TYPE DOC USE_SOURCE_PERMISSIONS PATTERN "*.in" EXCLUDE PATTERN __pycache__ EXCLUDE)

if(BOXLP_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The boxlp developers")
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "linear programming solver and constraint screener")
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Solves linear programs, finds which of their constraints matter,
and proves both, on one machine or across MPI ranks.
boxlp is under the BSD licence; licences.md lists those of the libraries that it links.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  if(BOXLP_MPI)
    string(REPLACE openmpi openmpi-bin CPACK_DEBIAN_PACKAGE_DEPENDS ${BOXLP_MPI_FLAVOUR})
  endif()
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # also has ldconfig run
  include(CPack)
endif()
