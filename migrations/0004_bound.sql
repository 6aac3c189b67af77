-- How good each programme is proved to be.

ALTER TABLE cycles ADD COLUMN lower_bound REAL;

DROP VIEW cycle_history;
CREATE VIEW cycle_history AS
SELECT id AS cycle, as_of, started, triggered_by, error, condition_index, projects, spending, objective,
       solver_status, solver_objective, solver_residual, solver_iterations, solver_seconds,
       load_seconds, estimate_seconds, plan_seconds, configuration, lower_bound
FROM cycles;
