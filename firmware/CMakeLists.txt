# An ESP-IDF component, or the plain CMake target `ctxd_link`.
cmake_minimum_required(VERSION 3.13)

set(sources src/ctxd_link.c src/ctxd_screen.c src/ctxd_fast.c src/ctxd_dense.c)

if(ESP_PLATFORM)
  idf_component_register(SRCS ${sources} INCLUDE_DIRS src)
  return()
endif()

project(ctxd_link C)
option(CTXD_WIDE_COLOR "Use 32 bits for a colour, which RGB888 needs" OFF)
add_library(ctxd_link STATIC ${sources})
target_include_directories(ctxd_link PUBLIC src)
target_compile_features(ctxd_link PUBLIC c_std_99)
if(CTXD_WIDE_COLOR)
  target_compile_definitions(ctxd_link PUBLIC CTXD_WIDE_COLOR)
endif()
