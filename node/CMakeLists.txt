# Builds the Go programs for colcon, and installs them with the launch files, sites and parameter files.
cmake_minimum_required(VERSION 3.20)
project(tokenfleet C)

find_package(ament_cmake REQUIRED)
find_program(GO go PATHS /usr/local/go/bin)
if(NOT GO)
  message(FATAL_ERROR "Go is missing: run rosdep install, or see https://go.dev/doc/install")
endif()

# The Go module is the whole repository, and this folder may have been linked into the workspace.
file(REAL_PATH "${CMAKE_CURRENT_SOURCE_DIR}" here)
cmake_path(GET here PARENT_PATH root)

# cgo takes flags, not CMake targets: the headers and libraries of rcl and of what it includes.
set(cflags "-O2 -g")
set(ldflags "")
foreach(package
    rcl rcl_interfaces rcl_yaml_param_parser rcutils rmw rosidl_runtime_c rosidl_dynamic_typesupport
    rosidl_typesupport_interface rosidl_typesupport_introspection_c type_description_interfaces service_msgs
    builtin_interfaces)
  ament_index_has_resource(prefix packages ${package})
  if(NOT prefix)
    message(FATAL_ERROR "The ROS package ${package} is missing: source ROS 2 Jazzy or later, and run rosdep install")
  endif()
  string(APPEND cflags " '-I${prefix}/include/${package}'")
  list(APPEND ldflags " '-L${prefix}/lib'")
endforeach()
list(REMOVE_DUPLICATES ldflags)
list(JOIN ldflags "" ldflags)

# Always run: Go's cache decides what is stale.
set(built "${CMAKE_CURRENT_BINARY_DIR}/bin")
add_custom_target(programs ALL
  COMMAND "${CMAKE_COMMAND}" -E env CGO_ENABLED=1 "CGO_CFLAGS=${cflags}" "CGO_LDFLAGS=${ldflags}"
    "${GO}" build -tags ros -buildvcs=false -ldflags=-w -o "${built}/" ./cmd/tokenfleet ./node/cmd/...
  WORKING_DIRECTORY "${root}"
  VERBATIM)

set(programs coordinator follower doctor fake_robots fake_tasks tokenfleet)
list(TRANSFORM programs PREPEND "${built}/")
install(PROGRAMS ${programs} DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS "${built}/tokenfleet" DESTINATION bin)

foreach(folder launch maps config)
  file(GLOB files CONFIGURE_DEPENDS "${root}/${folder}/*.py" "${root}/${folder}/*.rviz" "${root}/${folder}/*.yaml")
  install(FILES ${files} DESTINATION share/${PROJECT_NAME}/${folder})
endforeach()

ament_package()
