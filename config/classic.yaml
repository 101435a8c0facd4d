# k-TP as the thesis describes it, for comparisons. The default mode serves tasks much sooner.
/**:
  ros__parameters:
    mode: classic
    algorithm: k-tp  # tp is the same with no margin; p-tp takes p, pd and p_iter
    k: 1  # each path survives one delay of each robot
