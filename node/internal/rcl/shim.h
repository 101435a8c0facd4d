// The little that is easier in C: macros, function pointers, and the queue that middleware threads write to.
#ifndef TOKENFLEET_SHIM_H
#define TOKENFLEET_SHIM_H

#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>

#include <rcl/error_handling.h>
#include <rcl/graph.h>
#include <rcl/log_level.h>
#include <rcl/rcl.h>
#include <rcl_yaml_param_parser/parser.h>
#include <rosidl_runtime_c/string_functions.h>
#include <rosidl_typesupport_introspection_c/field_types.h>
#include <rosidl_typesupport_introspection_c/message_introspection.h>

typedef rosidl_typesupport_introspection_c__MessageMember tf_member;
typedef rosidl_typesupport_introspection_c__MessageMembers tf_members;

// How every generated sequence begins.
typedef struct {
  void *data;
  size_t size, capacity;
} tf_sequence;

// A source is a subscription, service or client that may have something to take.
typedef struct tf_source {
  struct tf_queue *queue;
  struct tf_source *next;
  uint64_t id;
  size_t events; // samples that the middleware has announced since the last pop
  bool queued;
} tf_source;

// What a pop says of one source.
typedef struct {
  uint64_t id;
  size_t events;
} tf_news;

// A queue lists such sources, each at most once, and signals the eventfd wake_fd when it stops being empty.
typedef struct tf_queue {
  pthread_mutex_t mutex;
  tf_source *head, *tail;
  int wake_fd;
} tf_queue;

tf_queue *tf_queue_new(int wake_fd);
void tf_queue_free(tf_queue *queue);
void tf_queue_push(const void *source, size_t events);
size_t tf_queue_pop(tf_queue *queue, tf_news *news, size_t room);
void tf_queue_remove(tf_source *source);
void tf_queue_wake(tf_queue *queue);

const void *tf_call_handle(void *symbol);
void *tf_message_new(const tf_members *members);
void tf_message_reset(const tf_members *members, void *message);
bool tf_resize(const tf_member *member, void *sequence, size_t size);
char *tf_take_error(void);

#endif
