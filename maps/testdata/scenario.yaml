agents:
-   start: [0, 0]
    name: agent0
-   start: [4, 0]
    name: agent1
map:
    dimensions: [5, 4]
    obstacles:
    - !!python/tuple [2, 2]
    non_task_endpoints:
    - !!python/tuple [0, 0]
    - !!python/tuple [4, 0]
    start_locations: [&shelf [0, 3], [4, 3]]
    goal_locations: [[4, 3]]
tasks:
-   {task_name: task0, start_time: 3, start: *shelf, goal: [2, 0]}
delays:
    agent0: [7, 2, 7]
    agent1: []
n_tasks: 5
task_freq: 0.5
n_delays_per_agent: 1
