cmake_minimum_required(VERSION 3.16)
project(receiver C)

find_package(ncsa 0.1 REQUIRED)

add_executable(receiver receiver.c)
target_link_libraries(receiver PRIVATE ncsa::ncsa)
