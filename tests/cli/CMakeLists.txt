file(GLOB sources CONFIGURE_DEPENDS *.c)
add_criterion_suite(cli ${sources})
target_link_libraries(test_cli PRIVATE trapeze_commands)
