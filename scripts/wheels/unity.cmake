# Compiles C++ libraries of an interface package as one file each, which is several times faster: nearly all
# of the time goes into headers. The C files and the introspection clash when joined, and stay apart.
function(join_cpp_sources)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_typesupport_(c|cpp|fastrtps_c|fastrtps_cpp)$")
  set_target_properties(${targets} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()
cmake_language(DEFER CALL join_cpp_sources)
