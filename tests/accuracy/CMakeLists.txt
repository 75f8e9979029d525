file(GLOB sources CONFIGURE_DEPENDS *.c)
add_criterion_suite(accuracy ${sources})
target_link_libraries(test_accuracy PRIVATE test_simulate)
