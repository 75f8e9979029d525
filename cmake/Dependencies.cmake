# The libraries that every build needs, as the target trapeze_dependencies.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(NETCDF REQUIRED IMPORTED_TARGET netcdf)
pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)

add_library(trapeze_dependencies INTERFACE)
target_link_libraries(
  trapeze_dependencies
  INTERFACE PkgConfig::YAML PkgConfig::JANSSON PkgConfig::NETCDF PkgConfig::SLEEF PkgConfig::ZLIB
            OpenMP::OpenMP_C Threads::Threads m ${CMAKE_DL_LIBS})
