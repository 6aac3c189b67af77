-- Cycles and their results. The views are the interface (docs/sql.md); the tables may change.

CREATE TABLE cycles (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    as_of TEXT NOT NULL,
    started TEXT NOT NULL,
    triggered_by TEXT NOT NULL,
    data_version INTEGER NOT NULL,
    settings_digest TEXT NOT NULL,
    -- The first day of the calendar period that holds as_of.
    calendar_period TEXT NOT NULL,
    condition_index TEXT NOT NULL,
    configuration TEXT NOT NULL,
    error TEXT,
    load_seconds REAL NOT NULL,
    estimate_seconds REAL NOT NULL,
    plan_seconds REAL NOT NULL,
    projects INTEGER NOT NULL,
    spending REAL NOT NULL,
    objective REAL,
    solver_status TEXT,
    solver_objective REAL,
    solver_residual REAL,
    solver_iterations INTEGER,
    solver_seconds REAL
) STRICT;

CREATE INDEX good_cycles ON cycles (id, calendar_period) WHERE error IS NULL;

-- All that it takes to read a cycle back, each part as deflated MessagePack.
CREATE TABLE cycle_parts (
    cycle INTEGER NOT NULL REFERENCES cycles ON DELETE CASCADE,
    name TEXT NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (cycle, name)
) STRICT;

CREATE TABLE cycle_recommendations (
    cycle INTEGER NOT NULL REFERENCES cycles ON DELETE CASCADE,
    section_id TEXT NOT NULL,
    condition REAL NOT NULL,
    intensity REAL NOT NULL,
    treatment TEXT,
    cost REAL NOT NULL,
    PRIMARY KEY (cycle, section_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE cycle_coefficients (
    cycle INTEGER NOT NULL REFERENCES cycles ON DELETE CASCADE,
    position INTEGER NOT NULL,
    equation TEXT NOT NULL,
    group_name TEXT NOT NULL,
    name TEXT NOT NULL,
    value REAL NOT NULL,
    standard_error REAL NOT NULL,
    samples INTEGER NOT NULL,
    decided_by TEXT NOT NULL,
    PRIMARY KEY (cycle, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE cycle_outlook (
    cycle INTEGER NOT NULL REFERENCES cycles ON DELETE CASCADE,
    scenario TEXT NOT NULL,
    period INTEGER NOT NULL,
    start TEXT NOT NULL,
    agency_cost REAL NOT NULL,
    upkeep_cost REAL NOT NULL,
    user_cost REAL NOT NULL,
    average_condition REAL NOT NULL,
    share_good REAL NOT NULL,
    share_fair REAL NOT NULL,
    share_poor REAL NOT NULL,
    backlog REAL NOT NULL,
    PRIMARY KEY (cycle, scenario, period)
) STRICT, WITHOUT ROWID;

-- The next three hold the newest good cycle alone. Older ones have the same in cycle_parts.
CREATE TABLE cycle_sections (
    section_id TEXT PRIMARY KEY,
    name TEXT,
    family TEXT NOT NULL,
    district TEXT,
    lane_km REAL NOT NULL,
    aadt REAL NOT NULL,
    traffic_assumed INTEGER NOT NULL,
    last_survey TEXT,
    reason_code TEXT NOT NULL,
    reason TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE cycle_schedule (
    section_id TEXT NOT NULL,
    period INTEGER NOT NULL,
    treatment TEXT NOT NULL,
    category TEXT NOT NULL,
    cost REAL NOT NULL,
    committed INTEGER NOT NULL
) STRICT;

CREATE TABLE cycle_budgets (
    budget TEXT NOT NULL,
    period INTEGER NOT NULL,
    amount REAL,
    spent REAL NOT NULL,
    shadow_price REAL
) STRICT;

CREATE VIEW cycle_history AS
SELECT id AS cycle, as_of, started, triggered_by, error, condition_index, projects, spending, objective,
       solver_status, solver_objective, solver_residual, solver_iterations, solver_seconds,
       load_seconds, estimate_seconds, plan_seconds, configuration
FROM cycles;

CREATE VIEW current_cycle AS
SELECT id AS cycle, as_of, condition_index, projects, spending, id < (SELECT max(id) FROM cycles) AS stale
FROM cycles
WHERE id = (SELECT max(id) FROM cycles WHERE error IS NULL);

CREATE VIEW current_recommendations AS
SELECT section_id, condition, intensity, treatment, cost, cycle, as_of, stale
FROM current_cycle JOIN cycle_recommendations USING (cycle);

CREATE VIEW current_sections AS
SELECT section_id, name, family, district, lane_km, aadt, traffic_assumed, last_survey, reason_code, reason
FROM cycle_sections;

CREATE VIEW current_outlook AS
SELECT scenario, period, start, agency_cost, upkeep_cost, user_cost,
       average_condition, share_good, share_fair, share_poor, backlog
FROM current_cycle JOIN cycle_outlook USING (cycle);

CREATE VIEW current_schedule AS
SELECT section_id, period, start, treatment, category, cost, committed
FROM cycle_schedule JOIN current_outlook USING (period)
WHERE scenario = 'plan';

CREATE VIEW current_budgets AS
SELECT budget, period, start, amount, spent, shadow_price
FROM cycle_budgets JOIN current_outlook USING (period)
WHERE scenario = 'plan';

CREATE VIEW current_coefficients AS
SELECT equation, group_name, name, value, standard_error, samples, decided_by
FROM current_cycle JOIN cycle_coefficients USING (cycle);

-- The work advised by the last good cycle of each calendar period.
CREATE VIEW past_recommendations AS
SELECT calendar_period, cycle, as_of, condition_index, section_id, condition, intensity, treatment, cost
FROM cycles JOIN cycle_recommendations ON cycle = id
WHERE treatment IS NOT NULL AND id IN (SELECT max(id) FROM cycles WHERE error IS NULL GROUP BY calendar_period);
