// The driver's work at one lattice node: best first under a beam, and otherwise last in first out.
#pragma once

#include "common.hpp"

namespace glr {

struct Task {
  double priority;
  int32_t link;
  int32_t rule;       // to reduce by, from the link; kNone to put the link on the stack
  double weight = 0;  // of that reduction
};

class Agenda {
 public:
  void reset(bool is_ordered) {
    is_ordered_ = is_ordered;
    tasks_.clear();
  }

  bool empty() const { return tasks_.empty(); }

  // The best task is kept last, outside the heap. Most are taken as soon as they are made, and so
  // never pay for it.
  void push(const Task& task) {
    tasks_.push_back(task);
    if (!is_ordered_) return;
    const size_t last = tasks_.size() - 1;
    if (last == 0) {
      has_front_ = true;
    } else if (has_front_) {
      if (task.priority < tasks_[last - 1].priority) std::swap(tasks_[last - 1], tasks_[last]);
      sift_up(last - 1, tasks_[last - 1]);
    } else if (task.priority >= tasks_[0].priority) {
      has_front_ = true;
    } else {
      sift_up(last, task);
    }
  }

  Task pop() {
    const Task last = tasks_.back();
    tasks_.pop_back();
    const bool is_best = !is_ordered_ || has_front_ || tasks_.empty();
    has_front_ = false;
    if (is_best) return last;
    const Task best = tasks_[0];
    // Going down to a leaf needs no branch that the processor could guess wrong.
    const size_t size = tasks_.size();
    size_t hole = 0;
    for (size_t child = 1; child < size; hole = child, child = 2 * child + 1) {
      child += tasks_[std::min(child + 1, size - 1)].priority > tasks_[child].priority;
      tasks_[hole] = tasks_[child];
    }
    sift_up(hole, last);
    return best;
  }

 private:
  void sift_up(size_t hole, Task task) {
    for (; hole > 0 && tasks_[(hole - 1) / 2].priority < task.priority; hole = (hole - 1) / 2) {
      tasks_[hole] = tasks_[(hole - 1) / 2];
    }
    tasks_[hole] = task;
  }

  std::vector<Task> tasks_;
  bool is_ordered_ = false, has_front_ = false;
};

}  // namespace glr
