"""The tolerances and iteration limits of the solvers. A case can set only `tolerance`.

A number that shapes one method's steps, and does not decide when an answer is accepted, is a constant in that method's
module. Three measures recur below:

- The error is the residual (the unbalanced force) divided by the force that the stage has to redistribute.
- The overstress is the stress beyond yield that the worst integration point would need for exact equilibrium, divided
  by the stress that the point carries. See `System.overstress`.
- The elastic fraction of a movement is the change of stress that it caused, divided by the change that it would cause
  in elastic material. It is 1 without yield, and 0 in a mechanism. See `System.elastic_fraction`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SolverSettings:
    """The settings, grouped by the method that reads them. All are dimensionless."""

    # Newton's method (newton.py). Errors are in the Euclidean norm.
    linear_tolerance: float = 1e-8  # the error that is accepted if every law is linear
    newton_tolerance: float = 1e-5  # the error that is accepted otherwise
    rounding_tolerance: float = 1e-4  # the greatest error that rounding in very stiff elements may excuse
    max_iterations: int = 25  # in one load step
    stagnation_window: int = 6  # the number of iterations in which the error must fall by a tenth
    reuse_gain: float = 0.3  # a factorisation is reused while each iteration cuts the error to this fraction
    line_search_tolerance: float = 0.3  # the residual's work along a step, divided by that work at the step's start
    max_line_searches: int = 9  # trial lengths for one step
    # The range of the fraction of the elastic stiffness that is added to the tangent, which a mechanism makes singular.
    min_regularisation: float = 1e-8
    max_regularisation: float = 0.01
    # A compressibility of water, as a fraction of the skeleton's. It is in the matrix only, and avoids pivoting.
    storage_regularisation: float = 1e-9

    # Relaxation (relaxation.py). Errors are in the energy norm.
    tolerance: float = 1e-4  # the error that is accepted in a final load step: the case's `solver.tolerance`
    step_slack: float = 10.0  # an intermediate step may leave this many times more, which the next step takes up
    final_overstress: float = 0.01  # the overstress that is accepted in a final step
    step_overstress: float = 0.1  # the overstress that is accepted in an intermediate step
    safe_error: float = 3e-3  # below this error, the overstress of an intermediate step is not checked
    anderson_depth: int = 15  # the number of iterates that are mixed
    anderson_cycle: int = 16  # the number of iterations between tests of progress
    anderson_gain: float = 0.7  # a cycle has stalled unless it cuts the error to this fraction
    anderson_stalls: int = 3  # after this many stalled cycles, the momentum method takes over
    max_stiffening: float = 1.25  # the matrix is factored again when any point has become this many times stiffer
    max_momentum: float = 0.98  # the greatest fraction of the velocity that one iteration passes to the next
    commit_interval: int = 10  # the number of iterations after which plastic strain is made permanent
    max_relaxations: int = 3000  # iterations of the momentum method in one load step
    flow_window: int = 30  # the number of iterations in one window, over which steady plastic flow is looked for
    flow_windows: int = 2  # a step fails after this many successive windows of steady flow
    final_flow_windows: int = 8  # replaces `flow_windows` in a step that cannot be shortened
    mechanism_fraction: float = 0.02  # a movement whose elastic fraction is lower is a mechanism
    near_limit_fraction: float = 0.03  # if a stage's last step has a lower elastic fraction, it may be near failure

    # Continuation to a collapse load (continuation.py).
    first_strain: float = 3e-4  # the greatest strain that the first step would cause in elastic ground
    max_continuation_steps: int = 300  # counting those that fail
    max_continuation_failures: int = 25  # steps that do not converge
    continuation_iterations: int = 30  # Newton iterations in one step
    # Pairs of (the iterations that a step took, the factor on the size of the next step). They are interpolated.
    step_growth: tuple[tuple[int, float], ...] = ((5, 3), (8, 2), (14, 1), (22, 0.6))
    step_cut: float = 4.0  # a step that fails is divided by this
    recovery_steps: int = 3  # the number of steps that grow slowly after a failed step
    recovery_growth: float = 1.3  # the greatest factor by which each of those steps grows

    # Strength reduction (reduction.py). A strain rate is the shear strain of one iteration over the elastic strain.
    first_strain_rate: float = 0.25  # at which the ground is first made to flow
    min_strain_rate: float = 0.15
    max_strain_rate: float = 3.0
    limit_window: int = 10  # the number of iterations between tests of the flow
    min_factor: float = 1e-3  # below this factor of safety, the model is taken to have no equilibrium at all
    # A factor has levelled off when it changes by less than this fraction for each e-fold growth of the movement.
    plateau_rise: float = 1.5e-3
    limit_tolerance: float = 9e-5  # the residual that is accepted at the limit, divided by all the forces that act
    limit_overstress: float = 0.01  # the overstress that is accepted in a flow that has levelled off
    max_limit_iterations: int = 4000  # in one search with associated flow
    rest_overstress: float = 0.015  # the overstress at which weakened ground has come to rest
    rest_flow_windows: int = 3  # after this many successive windows of steady flow, it will not come to rest
    max_rest_iterations: int = 400  # at one trial factor
    factor_resolution: float = 0.0075  # the relative gap between the last factor at rest and the first that flows
