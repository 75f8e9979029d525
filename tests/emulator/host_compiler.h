/* Builds a generated kernel for the host, under the sanitizers. */
#ifndef TRAPEZE_TESTS_EMULATOR_HOST_COMPILER_H
#define TRAPEZE_TESTS_EMULATOR_HOST_COMPILER_H

#include <string>

namespace emulator {

/* The path of a shared library. Libraries are kept in the build folder for all test processes. */
std::string compile_for_host(const std::string &source);

} // namespace emulator

#endif
