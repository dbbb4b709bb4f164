# The developer's build, through cmake-js: warnings are errors, and it writes the compile database.
cmake_minimum_required(VERSION 3.19)
project(volgrid CXX)

option(VOLGRID_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

foreach(name sources napi defines compile link)
  execute_process(COMMAND node native/build-settings.cjs ${name}
                  WORKING_DIRECTORY ${CMAKE_SOURCE_DIR} OUTPUT_VARIABLE words
                  COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(${name} UNIX_COMMAND "${words}")
endforeach()

add_library(volgrid SHARED ${sources} ${CMAKE_JS_SRC})
set_target_properties(volgrid PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(volgrid SYSTEM PRIVATE ${napi} ${CMAKE_JS_INC})
target_compile_definitions(volgrid PRIVATE ${defines})
target_compile_options(volgrid PRIVATE ${compile} -Wshadow -Werror)
target_link_libraries(volgrid PRIVATE ${link} ${CMAKE_JS_LIB})

if(VOLGRID_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(volgrid PRIVATE ${sanitizers} -O1 -g1 -fno-unroll-loops)
  target_compile_definitions(volgrid PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(volgrid PRIVATE ${sanitizers})
  # Joined, the files read their headers once. A copy of the kernel must stay on its own.
  set_target_properties(volgrid PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  list(FILTER sources INCLUDE REGEX "targets/")
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
