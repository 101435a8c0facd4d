//go:build ros

#include "shim.h"

#include <string.h>
#include <unistd.h>

tf_queue *tf_queue_new(int wake_fd) {
  tf_queue *queue = calloc(1, sizeof *queue);
  if (!queue) abort();
  pthread_mutex_init(&queue->mutex, NULL);
  queue->wake_fd = wake_fd;
  return queue;
}

void tf_queue_free(tf_queue *queue) {
  pthread_mutex_destroy(&queue->mutex);
  free(queue);
}

void tf_queue_wake(tf_queue *queue) {
  const uint64_t one = 1;
  // The descriptor does not block, and fails only when a wake-up is pending already.
  if (write(queue->wake_fd, &one, sizeof one) < 0) return;
}

// Called on the middleware's threads, so it never enters Go.
void tf_queue_push(const void *user_data, size_t events) {
  tf_source *source = (tf_source *)user_data;
  tf_queue *queue = source->queue;
  bool was_empty = false;
  pthread_mutex_lock(&queue->mutex);
  source->events += events;
  if (!source->queued) {
    source->queued = true;
    source->next = NULL;
    was_empty = !queue->head;
    *(was_empty ? &queue->head : &queue->tail->next) = source;
    queue->tail = source;
  }
  pthread_mutex_unlock(&queue->mutex);
  if (was_empty) tf_queue_wake(queue);
}

size_t tf_queue_pop(tf_queue *queue, tf_news *news, size_t room) {
  size_t count = 0;
  pthread_mutex_lock(&queue->mutex);
  for (; queue->head && count < room; queue->head = queue->head->next) {
    queue->head->queued = false;
    news[count++] = (tf_news){queue->head->id, queue->head->events};
    queue->head->events = 0;
  }
  bool more = queue->head;
  pthread_mutex_unlock(&queue->mutex);
  if (more) tf_queue_wake(queue);
  return count;
}

void tf_queue_remove(tf_source *source) {
  tf_queue *queue = source->queue;
  pthread_mutex_lock(&queue->mutex);
  tf_source *before = NULL;
  for (tf_source *at = queue->head; at; before = at, at = at->next) {
    if (at != source) continue;
    *(before ? &before->next : &queue->head) = at->next;
    if (queue->tail == at) queue->tail = before;
    break;
  }
  pthread_mutex_unlock(&queue->mutex);
}

const void *tf_call_handle(void *symbol) { return ((const void *(*)(void))symbol)(); }

void *tf_message_new(const tf_members *members) {
  void *message = calloc(1, members->size_of_);
  if (!message) abort();
  members->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL);
  return message;
}

void tf_message_reset(const tf_members *members, void *message) {
  members->fini_function(message);
  memset(message, 0, members->size_of_);
  members->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL);
}

bool tf_resize(const tf_member *member, void *sequence, size_t size) {
  return member->resize_function(sequence, size);
}

char *tf_take_error(void) {
  char *text = strdup(rcutils_error_is_set() ? rcutils_get_error_state()->message : "");
  rcutils_reset_error();
  return text;
}
