cmake_minimum_required(VERSION 3.21)
project(receiver C)

find_package(ncsa 0.1 REQUIRED)

add_executable(receiver receiver.c)
target_link_libraries(receiver PRIVATE ncsa::ncsa)

# The program with its own copy of the library.
set_target_properties(receiver PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
install(TARGETS receiver)
install(IMPORTED_RUNTIME_ARTIFACTS ncsa::ncsa LIBRARY DESTINATION lib)
