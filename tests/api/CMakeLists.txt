add_criterion_suite(api api.c)
target_link_libraries(test_api PRIVATE trapeze_shared)
