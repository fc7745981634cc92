"""The whole-matrix solvers. A matrix is estimated as `left @ right.T`, the paper's U V."""
