# The roots, in both precisions: as a CUDA thread works them out, and in the baseline's vectors.
add_executable(test_physics exact_roots.c)
target_link_libraries(test_physics PRIVATE test_support)
foreach(precision double single)
  foreach(lanes scalar vector)
    set(suite roots_${precision}_${lanes})
    add_library(${suite} OBJECT roots.c)
    target_link_libraries(${suite} PRIVATE test_support)
    target_compile_definitions(
      ${suite} PRIVATE SUITE=${suite} $<$<STREQUAL:${precision},single>:TRAPEZE_SINGLE>
                       $<$<STREQUAL:${lanes},vector>:TRAPEZE_VECTOR_BYTES=16>)
    target_link_libraries(test_physics PRIVATE ${suite})
  endforeach()
endforeach()
add_test(NAME physics COMMAND test_physics)
