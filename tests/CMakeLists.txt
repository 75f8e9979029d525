pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)
find_program(TRAPEZE_PYTHON python3 HINTS ${PROJECT_SOURCE_DIR}/.venv/bin REQUIRED
             DOC "A Python with the packages of tests/requirements.txt")

file(GLOB sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${sources})
target_link_libraries(test_support PUBLIC trapeze_core PkgConfig::CRITERION)
target_compile_definitions(test_support PUBLIC TRAPEZE_PROGRAM="${PROJECT_BINARY_DIR}/trapeze"
                                               TRAPEZE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

function(add_criterion_suite folder)
  add_executable(test_${folder} ${ARGN})
  target_link_libraries(test_${folder} PRIVATE test_support)
  add_test(NAME ${folder} COMMAND test_${folder})
endfunction()

function(add_pytest_suite folder)
  add_test(NAME ${folder}_py COMMAND ${TRAPEZE_PYTHON} -m pytest -q -rs -p no:cacheprovider
                                     ${PROJECT_SOURCE_DIR}/tests/${folder})
  set_tests_properties(
    ${folder}_py
    PROPERTIES ENVIRONMENT "TRAPEZE=${PROJECT_BINARY_DIR}/trapeze"
               ENVIRONMENT_MODIFICATION "PATH=path_list_prepend:${PROJECT_BINARY_DIR}"
               SKIP_RETURN_CODE 5) # pytest's status when every module was skipped
endfunction()

# A folder with a CMakeLists.txt builds itself. In any other, the .c files are one Criterion
# program, test_FOLDER. The test_*.py files of a folder are one pytest suite, FOLDER_py.
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} [a-z]*)
list(REMOVE_ITEM entries support)
foreach(folder ${entries})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  file(GLOB scripts CONFIGURE_DEPENDS ${folder}/test_*.py)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  elseif(sources)
    add_criterion_suite(${folder} ${sources})
  endif()
  if(scripts)
    add_pytest_suite(${folder})
  endif()
endforeach()
