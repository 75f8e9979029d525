cmake_minimum_required(VERSION 3.22)
project(coupling LANGUAGES C)

find_package(trapeze 0.1 REQUIRED)
add_executable(coupling coupling.c)
target_link_libraries(coupling PRIVATE trapeze::trapeze m)
