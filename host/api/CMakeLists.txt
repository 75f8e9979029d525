# The shared library is the public functions, plus the objects of trapeze_core that they need.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(trapeze_shared SHARED ${sources})
target_link_libraries(trapeze_shared PRIVATE trapeze_core)
target_include_directories(trapeze_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_options(trapeze_shared PRIVATE LINKER:--no-undefined,--as-needed
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(
  trapeze_shared
  PROPERTIES OUTPUT_NAME trapeze
             EXPORT_NAME trapeze
             VERSION ${PROJECT_VERSION}
             SOVERSION ${PROJECT_VERSION_MAJOR}
             LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
             LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
