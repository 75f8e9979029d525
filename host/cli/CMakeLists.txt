file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(trapeze_commands STATIC ${sources})
target_link_libraries(trapeze_commands PUBLIC trapeze_core)

add_executable(trapeze main.c)
target_link_libraries(trapeze PRIVATE trapeze_commands)
set_target_properties(trapeze PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
